// npm run bench -- [workload…] [--rounds n] [--only text]. docs/performance.md explains the method.
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { ADAPTERS, CONTENDERS } from './contenders.js';
import { writeModules } from './contenders/generated.js';

const WORKLOADS = [
  ...ADAPTERS.flatMap((name) => [`${name} fromMap`, `${name} toMap`]),
  'invoke',
  'refused',
  'compile',
];
const LIBRARIES = ['hand-written', 'Sury', 'z.compile', 'TypeBox', 'Ajv'];

/** Each is: workloads, ours, the peers of which the fastest counts, and the most that we may take of its time. */
const TARGETS = [
  [/flat|nested/, 'plugbound', ['hand-written'], 1.1],
  [/nested/, 'plugbound', ['z.compile'], 0.6],
  [/nested/, 'plugbound, copy: false', ['Sury'], 1],
  [/(flat|nested) fromMap/, 'plugbound', ['JSON round trip'], 0.05],
  [/timestamp/, 'plugbound', LIBRARIES, 0.6],
  [/invoke/, 'plugbound', ['hand-written'], 1.5],
  [/invoke/, 'plugbound', ['Moleculer'], 0.33],
  [/invoke/, 'plugbound, Zod plugin', ['z.compile'], 1.3],
  [/compile/, 'plugbound', ['TypeBox'], 1],
  [/Map/, 'plugbound, interpreter', ['Zod, jitless'], 1],
];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '3' }, only: { type: 'string', default: '' } },
});
const chosen = WORKLOADS.filter(
  (workload) => positionals.length === 0 || positionals.some((word) => workload.includes(word)),
);
if (chosen.length === 0 || !(Number(values.rounds) >= 1))
  throw new Error(`Give --rounds 1 or more, and any of: ${WORKLOADS.join(', ')}`);

function measure(name, workload) {
  const script = fileURLToPath(new URL('measure.js', import.meta.url));
  const args = ['--expose-gc', ...(CONTENDERS[name].flags ?? []), script, name, ...workload.split(' ')];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const figure = (number) => Number(number.toPrecision(3)).toLocaleString('en');
const timeOf = (rounds) => median(rounds.map(({ ns }) => ns));

/** Round by round, so that a slow spell of the machine hits both sides. */
function ratio(ours, theirs) {
  const ratios = ours.map(({ ns }, round) => ns / theirs[round].ns);
  return {
    middle: median(ratios),
    text: `${figure(median(ratios))} (${figure(Math.min(...ratios))} to ${figure(Math.max(...ratios))})`,
  };
}

writeModules();
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}, ${values.rounds} rounds`);
const verdicts = [];
for (const workload of chosen) {
  const isWanted = (name) => name === 'hand-written' || new RegExp(values.only).test(name);
  const names = Object.keys(CONTENDERS).filter(
    (name) => CONTENDERS[name].runs.includes(workload.split(' ')[0]) && isWanted(name),
  );
  const results = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < Number(values.rounds); round++)
    for (const name of names) results[name].push(measure(name, workload));

  console.log(`\n${workload.padEnd(26)}${'ns a call'.padStart(10)}${'bytes'.padStart(8)}   × hand-written`);
  for (const [name, rounds] of Object.entries(results)) {
    const bytes =
      workload === 'invoke' || workload.startsWith('flat')
        ? String(Math.round(median(rounds.map((round) => round.bytes))))
        : '';
    console.log(
      `  ${name.padEnd(24)}${figure(timeOf(rounds)).padStart(10)}${bytes.padStart(8)}   ${ratio(rounds, results['hand-written']).text}`,
    );
  }
  for (const [pattern, ours, peers, limit] of TARGETS) {
    const [peer] = peers
      .filter((name) => results[name])
      .sort((a, b) => timeOf(results[a]) - timeOf(results[b]));
    if (!pattern.test(workload) || !results[ours] || !peer) continue;
    const { middle, text } = ratio(results[ours], results[peer]);
    verdicts.push(
      `  ${middle <= limit ? 'met   ' : 'MISSED'} ${workload}: ${ours} takes ${text} × ${peer}; at most ${limit}`,
    );
  }
}
console.log(`\nTargets\n${verdicts.join('\n')}`);
