import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import Ajv from 'ajv';
import { describe, expect, it, vi } from 'vitest';
import { parse } from 'yaml';
import { HOST_FILE, readHostFile } from '../../src/host/file/read.ts';
import { scratch } from '../support/cli.ts';

const read = (text) => readHostFile(join(scratch({ 'host.yaml': text }), 'host.yaml'));
const entry = (text) => `plugins:\n  - ${text.replaceAll('\n', '\n    ')}`;

function refusal(text) {
  try {
    read(text);
  } catch (error) {
    return error;
  }
  throw new Error('It was taken');
}

const schema = JSON.parse(readFileSync('schemas/plugbound-host.schema.json', 'utf8'));
const fitsSchema = new Ajv({ allowUnionTypes: true }).compile(schema);

describe('a malformed file', () => {
  const MISFITS = [
    ['plugin: []', '1:1', 'did you mean "plugins"?'],
    ['plugins: ./plugins', '1:10', 'a list of entries'],
    [entry('./plugins'), '2:5', 'a mapping with "from"'],
    [entry('form: ./a.js'), '2:5', 'did you mean "from"?'],
    [entry('optional: true'), '2:5', 'an entry needs "from"'],
    [entry('from: ./a.js\nconfg: {}'), '3:5', 'did you mean "config"?'],
    [entry('from: ./a.js\nmcp: { command: a }'), '3:5', 'start another'],
    [entry('from: ./a.js\nisolate: wroker'), '3:14', 'did you mean "worker"?'],
    [entry('from: ./a.js\nisolate: worker\nthreads: 0'), '4:14', 'a whole number from 1'],
    [entry('from: ./a.js\noptional: yes'), '3:15', 'true or false'],
    [entry('from:'), '2:10', 'expected text, received null'],
    [entry('mcp: { comand: a }'), '2:12', 'did you mean "command"?'],
    [entry('grpc: 127.0.0.1:1\nconfig: {}'), '3:5', 'unknown key "config"'],
  ];
  it.each([
    ...MISFITS,
    ['', '1:1', 'it needs "plugins"'],
    [entry('from: ./a.js\nmemoryMb: 64'), '3:5', 'needs "isolate: worker"'],
    [entry('from: ./a.js\nisolate: worker\ntimeoutMs: 64'), '4:5', 'on the registry, or with --timeout'],
    [entry('from: ./a.js\nconfig: {}\nconfigs: {}'), '4:5', 'not both'],
    [entry('from: ./a.js\nas: a@1'), '3:9', 'cannot hold "@"'],
    [entry('from: ./a.js\nconfig: { a: "${A.b}" }'), '3:18', 'write $${'],
    [entry('from: ./a.js\nconfig: { a: ${A} }'), '3:19', "as in '${NAME}'"],
    [entry('from: ./a.js\nfrom: ./b.js'), '3:5', 'duplicate key'],
  ])('%j is refused at %s', (text, place, words) => {
    const { code, message } = refusal(text);
    expect(code).toBe('INVALID_SCHEMA');
    expect(message.split('\n')).toContainEqual(expect.stringMatching(`host.yaml:${place}: `));
    expect(message).toContain(words);
  });

  it.each(MISFITS)('%j is refused by the JSON Schema too', (text) => {
    expect(fitsSchema(parse(text))).toBe(false);
  });

  it.each([
    'config: { key: "hunter2 }',
    'config: { key: *hunter2 }',
    'config: { key: !hunter2 }',
    'config: { key: "a\\hunter2" }',
    'config:\n  key: |hunter2',
    'config:\n  key: "a" hunter2',
    'config:\n  key: ]hunter2',
    'config: { key:hunter2, key:hunter2 }',
    'key:hunter2: 1',
    'optional: hunter2',
    'isolate: hunter2',
    'configs: hunter2',
    'config: "${hunter2"',
  ])('shows no secret of %j', (line) => {
    expect(inspect(refusal(entry(`from: ./a.js\n${line}`)), { depth: 9 })).not.toContain('unter2');
  });
});

it('reads variables after parsing, and leaves other text alone', () => {
  vi.stubEnv('TRICKY', 'a: [1, "${B}"] # $&');
  vi.stubEnv('EMPTY', '');
  const config = `config:
  tricky: \${TRICKY}
  others: ['\${EMPTY}', '\${EMPTY:-x}', '\${UNSET_NAME:-}', 'a\${UNSET_NAME:-:-}b', '$\${TRICKY}', $5 $$]
  accept: [text/html, { q: 1 }]`;
  expect(read(entry(`from: ./a.js\n${config}`)).entries[0].settings.config.value).toEqual({
    tricky: 'a: [1, "${B}"] # $&',
    others: ['', 'x', '', 'a:-b', '${TRICKY}', '$5 $$'],
    accept: ['text/html', { q: 1 }],
  });
  vi.unstubAllEnvs();
});

it('takes numbers as they are spelled where it wants text, and variables where it wants numbers', () => {
  const { entries } = read(`plugins:
    - { mcp: { command: a, args: [--port, 080], env: { DEBUG: true } }, version: 1.10 }
    - { from: ./a.js, isolate: worker, threads: '\${UNSET_NAME:-2}' }`);
  expect(entries.map(({ settings }) => settings)).toEqual([
    { mcp: { command: 'a', args: ['--port', '080'], env: { DEBUG: 'true' } }, version: '1.10' },
    { from: './a.js', isolate: 'worker', threads: 2 },
  ]);
});

it('takes the samples of the manual, as the JSON Schema does', () => {
  const samples = [...readFileSync('docs/host-file.md', 'utf8').matchAll(/^```yaml\n(.*?)^```/gms)];
  expect(samples.length).toBeGreaterThan(1);
  for (const [, text] of samples) {
    expect(read(text).entries).toHaveLength(parse(text).plugins.length);
    expect(fitsSchema(parse(text)) || fitsSchema.errors).toBe(true);
  }
});

// `vitest -u` writes it anew.
it('has an up-to-date JSON Schema', async () => {
  const { format, resolveConfig } = await import('prettier');
  const about = { title: 'plugbound host file', $schema: 'http://json-schema.org/draft-07/schema#' };
  const options = { ...(await resolveConfig('package.json')), parser: 'json' };
  const text = await format(JSON.stringify({ ...about, ...HOST_FILE.schema }), options);
  await expect(text).toMatchFileSnapshot('../../schemas/plugbound-host.schema.json');
});
