import { diffSchemas, parseSchema, type Change } from 'plugbound';
import { describe, expect, it } from 'vitest';
import { wrongVersionNumber } from '../../src/compatibility/versions.ts';
import { plugbound, scratch } from '../support/cli.ts';

const schema = (version: string, ...fields: string[]) => `
name: tax
version: ${version}
input:
  fields:
${['{ name: Net, type: float64, required: true }', ...fields].map((field) => `    - ${field}`).join('\n')}
output: float64
`;

const REQUIRED = '{ name: Region, type: string, required: true }';
const matching = (pattern: string) => `{ name: Region, type: string, pattern: '${pattern}' }`;

const run = (older: string, newer: string, ...flags: string[]) =>
  plugbound(['diff', 'old.yaml', 'new.yaml', ...flags], {
    cwd: scratch({ 'old.yaml': older, 'new.yaml': newer }),
  });

describe('version numbers', () => {
  it.each([
    ['1.2.3', '1.3.0', 'breaking', '2.0.0'],
    ['1.2.3', '1.3.0-rc.1', 'breaking', '2.0.0'],
    ['1.2.3', '2.0.0-rc.1', 'breaking', undefined],
    ['1.2.3', '3.0.0', 'breaking', undefined],
    ['1.2.3', '1.2.3', 'compatible', '1.3.0'],
    ['1.2.3', '1.2.4', 'compatible', '1.3.0'],
    ['1.9.0', '1.10.0', 'compatible', undefined],
    ['1.2.3', '1.2.3', 'cosmetic', undefined],
    ['1.2.3', '1.2.4', 'undecided', undefined],
    ['1.2.3', '1.2.2', 'cosmetic', '1.2.4'],
    ['0.2.3', '0.2.4', 'breaking', '0.3.0'],
    ['0.2.3', '0.3.0', 'breaking', undefined],
    ['0.2.3', '0.2.3', 'compatible', '0.2.4'],
    ['0.2.3', '0.2.4', 'compatible', undefined],
    ['0.0.0', '0.0.0', 'breaking', '0.0.1'],
    ['0.0.3', '0.0.4', 'breaking', undefined],
    ['2.0.0-rc.1', '2.0.0', 'breaking', undefined],
    ['2.0.0-rc.1', '2.0.0-rc.1', 'breaking', '2.0.0-rc.2'],
  ])('%s to %s with a %s change: %s would do', (older, newer, severity, suggested) => {
    const changes = [{ path: [], severity, message: '' } as Change];
    expect(wrongVersionNumber(older, newer, changes)?.suggested).toBe(suggested);
    if (suggested) expect(wrongVersionNumber(older, suggested, changes)).toBeUndefined();
  });
});

describe('plugbound diff', () => {
  it('fails a break under a minor version, and says which would do', () => {
    expect(run(schema('1.0.0'), schema('1.1.0', REQUIRED))).toEqual({
      status: 1,
      stdout: 'tax 1.0.0 → 1.1.0: 1 change, major\n  breaking    input.region: is a new required field\n',
      stderr: 'error: 1.1.0 promises not to break the callers of 1.0.0, but does. Version 2.0.0 would do.\n',
    });
  });

  it('passes the same break under a major version, and no change at all', () => {
    expect(run(schema('1.0.0'), schema('2.0.0', REQUIRED))).toMatchObject({ status: 0, stderr: '' });
    expect(run(schema('1.0'), schema('v1.0.0')).stdout).toBe('tax 1.0.0 → 1.0.0: no changes\n');
  });

  it('warns of what it cannot decide, and passes', () => {
    const { status, stderr } = run(schema('1.0.0', matching('^a')), schema('1.0.1', matching('^b')));
    expect([status, stderr]).toEqual([0, 'warning: 1 change could not be decided, and may break callers\n']);
  });

  it('prints JSON', () => {
    const [older, newer] = [schema('1.0.0'), schema('1.0.1', matching('^a'))];
    const { status, stdout } = run(older, newer, '--json');
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toEqual({
      ...diffSchemas(parseSchema(older), parseSchema(newer)),
      ...{ ok: false, name: 'tax', from: '1.0.0', to: '1.0.1', bump: 'minor', suggested: '1.1.0' },
      problem: '1.0.1 promises the same calls as 1.0.0, but changes what they take or give',
    });
  });

  it('names the file that is wrong, and tells wrong usage apart', () => {
    const { status, stderr } = run(schema('1.0.0'), schema('1.0.0', '{ name: X, type: strnig }'));
    expect([status, stderr]).toEqual([1, expect.stringMatching(/new\.yaml:\d+:\d+/)]);
    expect(plugbound(['diff', 'old.yaml']).status).toBe(2);
  });
});

describe('plugbound diff on contracts', () => {
  const contracts = (version, output, more = '') => `
    import { defineContract } from 'plugbound';
    export const rule = defineContract({ name: 'rule', version: '${version}', input: 'string', output: '${output}' });
    ${more}`;
  const FORMAT = "export const format = defineContract({ name: 'format', input: 'int', output: 'int' });";
  const files = () =>
    scratch({
      'old.js': contracts('1.0.0', 'float64', FORMAT),
      'new.js': contracts('1.1.0', 'int32', FORMAT),
      'less.js': contracts('1.0.0', 'float64'),
    });

  it("judges each of a module's for its implementers", () => {
    const { status, stdout } = plugbound(['diff', 'old.js', 'new.js'], { cwd: files() });
    expect(status).toBe(1);
    expect(stdout).toContain('format 0.0.0 → 0.0.0: no changes');
    expect(stdout).toMatch(/breaking +output: for a plugin that implements the old version/);
  });

  it('fails where one is gone', () => {
    const { status, stdout } = plugbound(['diff', 'old.js', 'less.js', '--json'], { cwd: files() });
    expect([status, JSON.parse(stdout)]).toMatchObject([
      1,
      { ok: false, results: [{ problem: 'format is gone' }, { ok: true }] },
    ]);
  });

  it('takes schema files as contracts when asked', () => {
    const [older, newer] = [schema('1.0.0'), schema('1.1.0').replace('output: float64', 'output: int32')];
    expect([run(older, newer).status, run(older, newer, '--contract').status]).toEqual([0, 1]);
  });
});
