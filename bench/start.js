// The CPU that a new process spends from `import` to its first checked call.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';

const RUNS = 15;

const ours = (entry, meta) => `
  const { PluginRegistry, parseSchema } = await import('${entry}');
  const registry = new PluginRegistry();
  registry.register(${meta}, ({ a, b }) => a + b);
  return registry.invoke('add', input);`;
const DEFINITION = `{ name: 'add', output: 'number', input: { kind: 'struct', fields: [
  { name: 'a', type: 'number', required: true }, { name: 'b', type: 'number', required: true }] } }`;
const YAML = `name: add
output: number
input:
  kind: struct
  fields:
    - name: a
      type: number
      required: true
    - name: b
      type: number
      required: true`;

const PROGRAMS = {
  Ajv: `
    const ajv = new (await import('ajv')).Ajv();
    const number = { type: 'number' };
    const isInput = ajv.compile({ type: 'object', properties: { a: number, b: number }, required: ['a', 'b'] });
    const isOutput = ajv.compile(number);
    return isInput(input) && isOutput(input.a + input.b) && input.a + input.b;`,
  plugbound: ours('plugbound', DEFINITION),
  'plugbound/core': ours('plugbound/core', DEFINITION),
  'plugbound, YAML schema': ours('plugbound', `parseSchema(${JSON.stringify(YAML)})`),
  Zod: `
    const z = await import('zod');
    const { a, b } = z.object({ a: z.number(), b: z.number() }).parse(input);
    return z.number().parse(a + b);`,
};

function millisecondsOf(body) {
  const program = `
    const before = process.cpuUsage();
    const answer = await (async (input) => { ${body} })({ a: 1, b: 2 });
    const { user, system } = process.cpuUsage(before);
    console.log(JSON.stringify({ answer, ms: (user + system) / 1000 }));`;
  const printed = execFileSync(process.execPath, ['--input-type=module', '-e', program], {
    cwd: import.meta.dirname,
  });
  const { answer, ms } = JSON.parse(printed);
  assert.equal(answer, 3);
  return ms;
}

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const runs = Array.from({ length: RUNS }, () => Object.values(PROGRAMS).map(millisecondsOf));

console.log(`\n${'start'.padEnd(26)}${'ms of CPU'.padStart(10)}   × Ajv (target 0.75)`);
for (const [at, name] of Object.keys(PROGRAMS).entries()) {
  const [ms, ratio] = [median(runs.map((run) => run[at])), median(runs.map((run) => run[at] / run[0]))];
  console.log(`  ${name.padEnd(24)}${ms.toFixed(0).padStart(10)}   ${ratio.toFixed(2)}`);
}
