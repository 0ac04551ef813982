import { expect, it } from 'vitest';
import { plugbound, scratch } from '../support/cli.ts';

const folder = () =>
  scratch({
    'mail.yaml': `
name: mail
implements: sender@^1
priority: 0
requires: [templates@^2, log]
stream: true
concurrency: 4
config: { fields: [{ name: apiKey, type: string, required: true }] }
input: string
output: int`,
    'plain.yaml': '{name: plain, input: int, output: int}',
  });
const run = (line: string) => plugbound(line.split(' '), { cwd: folder() });

it('validate shows what a host needs to know', () => {
  expect(run('validate -i mail.yaml').stdout).toContain(`
  Implements: sender@^1
  Priority: 0
  Requires: templates@^2, log
  Concurrency: 4
  Config: 1 field
  Input: a string
  Output: an integer, streamed
`);
});

it('export keeps it, and describes the config', () => {
  expect(JSON.parse(run('export -i mail.yaml --format json').stdout)).toMatchObject({
    implements: 'sender@^1',
    priority: 0,
    requires: ['templates@^2', 'log'],
    stream: true,
    concurrency: 4,
    config: { fields: [{ name: 'apiKey' }] },
  });
  const flags = '--format json-schema --side config';
  expect(JSON.parse(run(`export -i mail.yaml ${flags}`).stdout).required).toEqual(['apiKey']);
  expect(run(`export -i plain.yaml ${flags}`)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('plain has no config'),
  });
});
