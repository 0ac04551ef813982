// Input past the limits in docs/reference/limits.md, each in a process with a 256 MB heap.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { CLI, node, scratch } from '../support/cli.ts';

const SMALL_HEAP = '--max-old-space-size=256';

const PRELUDE = `
  import { compileAdapter, fromJsonSchema, parseSchema, PluginError, PluginRegistry } from 'plugbound';
  import { generateProto } from 'plugbound/codegen';
  import { parseTony } from 'plugbound/tony';
  const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
  const nest = (count, wrap, inner) => times(count, () => 0).reduce((data) => wrap(data), inner);
  const schema = (rest) => parseSchema('name: a\\noutput: any\\n' + rest);
  const fields = (count) => '[' + times(count, (n) => '{name: f' + n + ', type: int}') + ']';
`;

function outcomeOf(expression) {
  const script = `${PRELUDE}
    try { console.log(await (${expression})); }
    catch (error) { console.log(error instanceof PluginError ? 'refused: ' + error.message.slice(0, 400) : error); }`;
  return node([SMALL_HEAP, join(scratch({ 'main.mjs': script }), 'main.mjs')]);
}

it.each([
  ['a large schema', `schema('input: any\\n#' + 'x'.repeat(6e6))`, /5 MB/],
  ['many tokens', `schema('input: {enum: [' + '1,'.repeat(2e6) + ']}')`, /1,?000,?000/],
  ['deep YAML', `schema('input: ' + '['.repeat(1e6))`, /deep/],
  ['deep type text', `schema('input: "' + '('.repeat(1e6) + '"')`, /deep/],
  [
    'an alias bomb',
    `schema('input: any\\ntypes:\\n  T0: &t0 int\\n' + times(60, (n) => '  T' + (n + 1) + ': {enum: &t' + (n + 1) + ' [*t' + n + ', *t' + n + ']}\\n').join(''))`,
    /alias/,
  ],
  [
    'much inheritance',
    `schema('input: any\\ntypes:\\n  B: {fields: ' + fields(1000) + '}\\n' + times(5000, (n) => '  T' + n + ': {extends: B}\\n').join(''))`,
    /extends/,
  ],
  [
    'a default that doubles',
    `schema('input: T40\\ntypes:\\n  T0: {fields: []}\\n' + times(40, (n) => '  T' + (n + 1) + ': {fields: [' + ['a', 'b'].map((key) => '{name: ' + key + ', type: T' + n + ', default: {}}') + ']}\\n').join(''))`,
    /default/,
  ],
  ['a deep JSON Schema', `fromJsonSchema(nest(1e5, (items) => ({ items }), {}))`, /256/],
  ['a JSON Schema that doubles', `fromJsonSchema({ enum: nest(60, (one) => [one, one], 1) })`, /250,?000/],
  ['many Tony tokens', `parseTony('accept: [' + '1 '.repeat(2e6) + ']')`, /100,?000/],
  ['deep Tony', `parseTony('accept: ' + '['.repeat(1e6))`, /deep|256/],
  [
    'a deep .proto',
    `generateProto(schema('input: any'), { previous: 'syntax = "proto3";' + 'message A {'.repeat(1e5) })`,
    /deep|64/,
  ],
  [
    'deep data',
    `compileAdapter(schema('input: T\\ntypes: {T: "T[]"}').input).fromMap(nest(1e6, (one) => [one], []))`,
    /too deeply/,
  ],
  ['a million wrong members', `compileAdapter('string[]').fromMap(times(1e6, (n) => n))`, /\[0\]/],
  ['a long duration', `compileAdapter('duration').fromMap('1s'.repeat(2e7))`, /duration/],
  ['a long range', `new PluginRegistry().invoke('a@' + '1 || '.repeat(1e7))`, /No plugin/],
])('refuses %s', (_, expression, message) => {
  const { stdout, status } = outcomeOf(expression);
  expect(stdout).toMatch(/^refused: /);
  expect(stdout).toMatch(message);
  expect(status).toBe(0);
});

it.each([
  ['data.json', 129, '128 MB'],
  ['data.yaml', 6, '5 MB'],
  ['data.tony', 6, '5 MB'],
])('refuses %s of %i MB', (name, megabytes, message) => {
  const file = join(scratch(), name);
  writeFileSync(file, Buffer.alloc(megabytes * 1024 * 1024, '- 1\n'));
  const { status, stdout, stderr } = node([SMALL_HEAP, CLI, 'check', '-i', 'schemas/calculator.yaml', file]);
  expect(stdout + stderr).toContain(message);
  expect(status).toBe(1);
});

it('registers and runs 10,000 plugins', () => {
  const program = `(() => {
    const registry = new PluginRegistry();
    const typeOf = (n) => ({ fields: [{ name: 'key' + n, type: 'int', required: true }] });
    times(10_000, (n) => registry.register({ name: 'p' + n, input: typeOf(n), output: typeOf(n) }, (x) => x));
    return times(10_000, (n) => registry.invokeSync('p' + n, { ['key' + n]: 2 })['key' + n]).reduce((a, b) => a + b);
  })()`;
  expect(outcomeOf(program).stdout).toBe('20000\n');
});
