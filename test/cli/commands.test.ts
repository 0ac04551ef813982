import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { plugbound, scratch } from '../support/cli.ts';

const CALCULATOR = 'schemas/calculator.yaml';
const SUM = '{"operation":"add","a":1,"b":2}';
const COMMANDS = [
  'validate',
  'check',
  'invoke',
  'list',
  'generate',
  'export',
  'diff',
  'extract',
  'onboard',
  'serve',
  'version',
];

describe('usage', () => {
  it.each(COMMANDS)('%s --help has an example', (command) => {
    expect(plugbound([command, '--help'])).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(`Examples?:\n  plugbound ${command}`),
    });
  });

  it('lists the commands', () => {
    const { status, stdout } = plugbound(['help']);
    expect([status, COMMANDS.filter((command) => !stdout.includes(`\n  ${command} `))]).toEqual([0, []]);
  });

  it.each([
    [[]],
    [['valdate']],
    [['validate']],
    [['export', '-i', CALCULATOR, '--format', 'xml']],
    [['serve', 'examples/plugins']],
  ])('exits with 2 for %j', (args) => {
    expect(plugbound(args)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringMatching(/error|Usage/),
    });
  });

  it.each(['version', '-v', '--version'])('%s names version, commit, Node and platform', (word) => {
    expect(plugbound([word]).stdout).toMatch(
      new RegExp(
        `^plugbound \\d+\\.\\d+\\.\\d+\n.*Commit: +\\w+\n.*${process.version}\n.*${process.platform}`,
      ),
    );
  });
});

describe('validate', () => {
  it('summarises a schema', () => {
    const { status, stdout } = plugbound(['validate', '-i', CALCULATOR]);
    expect(status).toBe(0);
    expect(stdout).toContain('Plugin: calculator v1.0.0\n');
    expect(stdout).toContain('Input: CalculatorInput (3 fields)\n  Output: CalculatorOutput (1 field)\n');
  });

  it('places every error, without a stack', () => {
    const cwd = scratch({ 'bad.yaml': 'name: x\ninput: strng\noutput: int\nversoin: 1.0.0\n' });
    const { status, stdout, stderr } = plugbound(['validate', '-i', 'bad.yaml', '--json'], { cwd });
    expect(status).toBe(1);
    expect(stderr).toMatch(/bad.yaml:2:8.*did you mean "string".*\n.*bad.yaml:4:1.*did you mean "version"/);
    expect(stderr).not.toContain('    at ');
    expect(JSON.parse(stdout)).toMatchObject({
      ok: false,
      error: { code: 'INVALID_SCHEMA', issues: [{ line: 2 }, { line: 4 }] },
    });
  });

  it('warns of a pattern that can backtrack, and prints no control characters', () => {
    const schema = {
      name: 'x',
      description: '\u001b[2J',
      input: { fields: [{ name: 'slug', type: 'string', pattern: '^([a-z]+-?)+$' }] },
      output: 'int',
    };
    const { status, stdout, stderr } = plugbound([
      'validate',
      '-i',
      join(scratch({ 's.json': JSON.stringify(schema) }), 's.json'),
    ]);
    expect([status, stdout.includes('\u001b')]).toEqual([0, false]);
    expect(stderr).toMatch(/^warning: .*slug/);
  });
});

describe('check', () => {
  const check = (files, ...flags) => {
    const folder = scratch(files);
    const { status, stdout } = plugbound([
      'check',
      '-i',
      CALCULATOR,
      '--json',
      ...flags,
      ...Object.keys(files).map((name) => join(folder, name)),
    ]);
    const places = JSON.parse(stdout).files.map(({ issues }) =>
      issues.map(({ line, code, path }) => `${line} ${code} ${path}`.trim()),
    );
    return { status, places, stdout };
  };

  it('reads JSON, JSON Lines, YAML and Tony, and gives the line of each issue', () => {
    const { status, places } = check({
      'good.json': SUM,
      'bad.json': '{\n"operation": "add",\n"a": "1",\n"b": 2}',
      'calls.jsonl': `${SUM}\r\n\r\n{"operation":\r\n{"operation":"add","a":1}\r\n`,
      'calls.YML': 'operation: add\na: 1\nb: 2\n---\noperation: add\na: 1\nb: no\n',
      'call.tony': '{operation: add a: 1 b: 2}',
    });
    expect(status).toBe(1);
    expect(places).toEqual([[], ['3 type a'], ['3 syntax', '4 missing b'], ['7 type b'], []]);
  });

  it('checks results, and unknown keys on request', () => {
    expect(check({ 'out.json': '{"result":1,"more":2}' }, '--output').status).toBe(0);
    expect(check({ 'out.json': '{"result":1,"more":2}' }, '--output', '--reject-unknown').places).toEqual([
      ['1 unknown_key more'],
    ]);
  });

  it('refuses what it cannot read, and does not print it', () => {
    const aliases = Array.from(
      { length: 25 },
      (_, level) => `k${level + 1}: &k${level + 1} [*k${level}, *k${level}]`,
    );
    const { places, stdout } = check({
      'empty.json': '',
      'token.json': '{\n"secret": hunter2\n}',
      'twice.yaml': 'a: 1\na: 2',
      'bomb.yaml': ['k0: &k0 [1]', ...aliases].join('\n'),
      'loop.yaml': '&self [*self]',
      'deep.yaml': '['.repeat(50_000) + ']'.repeat(50_000),
    });
    expect(places.map((issues) => issues.join().replace(/^\w+ /, ''))).toEqual(Array(6).fill('syntax'));
    expect(places.slice(1, 3)).toEqual([['2 syntax'], ['2 syntax']]);
    expect(stdout).not.toContain('hunter2');
  });

  it('reads standard input, and takes several Tony schemas', () => {
    const cwd = scratch({ 'a.tony': 'accept:\n  id: .[int]\n', 'b.tony': 'accept:\n  name: .[string]\n' });
    const run = (input) => plugbound(['check', '-i', 'a.tony', '-i', 'b.tony', '-'], { cwd, input });
    expect(run('{"id":1,"name":"x"}\n{"id":2,"name":"y"}')).toMatchObject({
      status: 0,
      stdout: '✓ - (2 documents)\n',
    });
    expect(run('other: 1')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/id: missing.*a.tony.*\n.*name: missing.*b.tony/),
    });
    expect(plugbound(['validate', '-i', 'a.tony'], { cwd }).stdout).toContain('Accepts: 1 field');
  });
});

describe('invoke and list', () => {
  const plugin = (name, code) =>
    `import { definePlugin } from 'plugbound';\nexport default definePlugin({ name: '${name}', input: 'any', output: 'any' }, ${code});`;

  it('calls a TypeScript plugin with an argument, a file or standard input', () => {
    const file = join(scratch({ 'sum.yaml': 'operation: add\na: 1\nb: 2' }), 'sum.yaml');
    for (const input of [SUM, `@${file}`, '-']) {
      expect(
        JSON.parse(plugbound(['invoke', 'examples/plugins', 'Calculator@^1', input], { input: SUM }).stdout),
      ).toEqual({ result: 3 });
    }
  });

  it('says which version answered, or why none did', () => {
    const call = (...args) => plugbound(['invoke', 'test/carriers/plugins.js', ...args]);
    expect(JSON.parse(call('tax', '--json').stdout)).toEqual({
      ok: true,
      output: { by: '1.10.0' },
      meta: { name: 'tax', version: '1.10.0' },
    });
    expect(call('tux')).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(/^NOT_FOUND.*did you mean "tax"/),
    });
    expect(call('job', '{')).toMatchObject({ status: 1, stderr: expect.stringContaining('not valid JSON') });
    expect(call('hang', '--timeout', '20')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^TIMEOUT/),
    });
    expect(call('hang')).toMatchObject({ status: 1, stderr: expect.stringContaining('will never settle') });
  });

  it("keeps a plugin's printing and timers out of the way, and lists without init", () => {
    const folder = scratch({
      'noisy.js': plugin('noisy', "() => { console.log('hello'); setInterval(() => {}, 1000); return 1; }"),
      'other.js': plugin('other', "{ init() { console.log('connecting'); }, execute() {} }"),
    });
    expect(plugbound(['list', folder])).toEqual({
      status: 0,
      stdout: 'noisy  0.0.0\nother  0.0.0\n',
      stderr: '',
    });
    expect(plugbound(['invoke', folder, 'noisy'])).toEqual({
      status: 0,
      stdout: '1\n',
      stderr: 'connecting\nhello\n',
    });
  });
});

describe('generate', () => {
  it('keeps the examples up to date', () => {
    expect(plugbound(['generate', '-i', 'schemas', '-o', 'examples/generated', '--check'])).toMatchObject({
      status: 0,
      stderr: '',
    });
  });

  it('fails --check for a missing or changed module, but not for CRLF', () => {
    const module = join(scratch(), 'deep/calculator.ts');
    const run = (...flags) => plugbound(['generate', '-i', CALCULATOR, '-o', module, ...flags]).status;
    expect([run('--check'), existsSync(module), run()]).toEqual([1, false, 0]);
    writeFileSync(module, readFileSync(module, 'utf8').replaceAll('\n', '\r\n'));
    expect(run('--check')).toBe(0);
    writeFileSync(module, '// changed', { flag: 'a' });
    expect(run('--check')).toBe(1);
  });

  it("writes nothing for a folder with a bad schema, and never over a user's own file", () => {
    const good = readFileSync(CALCULATOR, 'utf8');
    const cwd = scratch({
      'bad/a.yaml': good,
      'bad/b.yaml': 'name: b',
      'own/a.yaml': good,
      'own/a.ts': '// mine',
    });
    expect(
      ['bad', 'own'].map((folder) => plugbound(['generate', '-i', folder, '-o', folder], { cwd }).status),
    ).toEqual([1, 1]);
    expect([existsSync(join(cwd, 'bad/a.ts')), readFileSync(join(cwd, 'own/a.ts'), 'utf8')]).toEqual([
      false,
      '// mine',
    ]);
  });
});

describe('export', () => {
  it('takes plugin modules', () => {
    const { stdout } = plugbound(['export', '-i', 'examples/plugins', '--format', 'proto']);
    expect(stdout.match(/^service \w+/gm)).toEqual(['service CalculatorService', 'service SearchService']);
    const one = plugbound(['export', '-i', 'examples/plugins/calculator.ts', '--format', 'json-schema']);
    expect(JSON.parse(one.stdout).required).toEqual(['operation', 'a', 'b']);
  });

  it('warns of rules that are code, which diff sees in the modules themselves', () => {
    const module = (version, key) => `import * as z from 'zod';
      export default { meta: { name: 'p', version: '${version}', input: z.object({ ${key}: z.number().refine((n) => n > 0) }),
        output: z.object({ m: z.map(z.string(), z.number()) }) }, plugin: () => ({ m: new Map([['a', 1]]) }) };`;
    const cwd = scratch({ 'old.mjs': module('1.0.0', 'a'), 'new.mjs': module('1.0.1', 'b') });
    const run = (...args) => plugbound(args, { cwd });
    for (const format of ['yaml', 'json-schema'])
      expect(run('export', '-i', 'old.mjs', '--format', format).stderr).toMatch(
        /^warning: the input .*: refinement$/m,
      );
    expect(run('diff', 'old.mjs', 'new.mjs')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/breaking +input.b/),
    });
    expect(run('invoke', 'old.mjs', 'p', '{"a":1}')).toMatchObject({
      status: 1,
      stdout: '',
      stderr: expect.stringContaining('JSON can hold'),
    });
  });

  it("never writes over a user's source, and nor does generate", () => {
    const mine = join(scratch({ 'host.ts': '// mine' }), 'host.ts');
    expect(plugbound(['export', '-i', CALCULATOR, '--format', 'yaml', '-o', mine]).status).toBe(2);
    expect(plugbound(['generate', '-i', CALCULATOR, '-o', mine]).stderr).toContain('was not generated');
    expect(readFileSync(mine, 'utf8')).toBe('// mine');
  });

  const exported = (format, ...flags) =>
    plugbound(['export', '-i', CALCULATOR, '--format', format, ...flags]).stdout;

  it('writes JSON Schema for either side', () => {
    expect(JSON.parse(exported('json-schema')).required).toEqual(['operation', 'a', 'b']);
    expect(JSON.parse(exported('json-schema', '--side', 'output')).required).toEqual(['result']);
  });

  it.each(['yaml', 'json', 'tony'])('writes %s that gives the same verdicts', (format) => {
    const cwd = scratch({
      [`s.${format}`]: exported(format),
      'calls.jsonl': `${SUM}\n{"operation":"pow","a":1,"b":2}`,
    });
    expect(plugbound(['check', '-i', `s.${format}`, 'calls.jsonl'], { cwd }).stderr).toMatch(
      /1 of 2 documents\)\n {2}calls.jsonl:2: operation/,
    );
  });

  it('keeps the field numbers of the .proto that it replaces', () => {
    const schema = (...names) =>
      JSON.stringify({
        name: 'stock',
        input: { fields: names.map((name) => ({ name, type: 'string' })) },
        output: { fields: [] },
      });
    const cwd = scratch({
      'v1.json': schema('sku', 'note', 'qty'),
      'v2.json': schema('batch', 'qty', 'sku'),
    });
    for (const file of ['v1.json', 'v2.json'])
      plugbound(['export', '-i', file, '--format', 'proto', '-o', 'stock.proto'], { cwd });
    const proto = readFileSync(join(cwd, 'stock.proto'), 'utf8');
    for (const part of ['sku = 1', 'qty = 3', 'batch = 4', 'reserved 2']) expect(proto).toContain(part);
  });
});
