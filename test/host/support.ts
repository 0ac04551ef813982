// Hosts run in a process of their own, since vitest would load their modules in its own way.
import { pathToFileURL } from 'node:url';
import { expect } from 'vitest';
import { node, ROOT, scratch } from '../support/cli.ts';

export { plugin } from './fixtures/tools.js';

const TOOLS = pathToFileURL(`${ROOT}test/host/fixtures/tools.js`);

/**
 * What an async function gives, run in a folder of these files with the exports of tools.js. It is sent as text, so
 * it sees nothing else of its test. The process must end by itself, which shows that nothing was left open.
 */
export function inHost(files, run, { env = {}, stderr: expected = '' } = {}) {
  const cwd = scratch(files);
  const script = `import * as tools from '${TOOLS}';
    console.log(JSON.stringify(await (${run})(tools) ?? null));`;
  const { status, stdout, stderr } = node(['--input-type=module', '-e', script], {
    cwd,
    env: { ...process.env, NODE_NO_WARNINGS: '1', ...env },
    timeout: 60_000,
  });
  expect({ status, stderr }).toEqual({ status: 0, stderr: expected });
  return JSON.parse(stdout.replaceAll(`${cwd}/`, ''));
}

export const like = (pattern) =>
  typeof pattern === 'string' ? expect.stringContaining(pattern) : expect.stringMatching(pattern);
