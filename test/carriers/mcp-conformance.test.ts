// The scenarios of @modelcontextprotocol/conformance that concern tools, on loopback.
import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { PluginError, PluginRegistry } from 'plugbound';
import { toolContent } from 'plugbound/mcp';
import { beforeAll, describe, expect, it } from 'vitest';
import { shell } from '../package/packed.ts';
import { ROOT, scratch } from '../support/cli.ts';
import { lacksConformance } from '../support/conformance.ts';
import { listen, meta } from './web.ts';

const RUNNER = join(ROOT, 'node_modules/@modelcontextprotocol/conformance/dist/index.js');
const CONFINED = './test/carriers/fixtures/loopback-only.js';
const [OLD, NEW] = ['2025-11-25', '2026-07-28'];

const inBoth = (...names: string[]) =>
  names.flatMap((name) => [
    [name, OLD],
    [name, NEW],
  ]);
const only = (revision: string, ...names: string[]) => names.map((name) => [name, revision]);

// Not run, with the reason:
// - json-schema-2020-12, and the client's json-schema-2020-12-preservation, want a document back word for word.
//   We write a tool's schema from its type, and wrap a root that has `anyOf`, which model providers refuse.
// - http-custom-header-server-validation: no tool of ours asks for an argument in a header.
// - Logging, sampling, elicitation, input-required results and tasks: a plugin has no way to ask for them.
const SERVER = [
  ...inBoth('tools-list', 'server-sse-multiple-streams', 'dns-rebinding-protection'),
  ...inBoth(
    ...['simple-text', 'image', 'audio', 'embedded-resource', 'mixed-content', 'error', 'with-progress'].map(
      (name) => `tools-call-${name}`,
    ),
  ),
  ...only(OLD, 'server-initialize', 'server-session-lifecycle', 'ping'),
  ...only(NEW, 'server-stateless', 'http-header-validation', 'caching'),
];
const CLIENT = [
  ...inBoth('tools_call'),
  ...only(OLD, 'initialize', 'sse-retry'),
  ...only(
    NEW,
    'request-metadata',
    'http-standard-headers',
    'http-custom-headers',
    'http-invalid-tool-headers',
    'json-schema-ref-no-deref',
  ),
];

/** Checks within those scenarios that need prompts, resources, or a tool that asks the client for something. */
const BEYOND_TOOLS =
  /^sep-2549-(prompts|resources)-|^sep-2575-(server-rejects-undeclared|missing)-capability/;

function scenarioRegistry() {
  const registry = new PluginRegistry();
  const add = (name: string, run) =>
    registry.register(
      meta(`test_${name}`, { description: name, output: toolContent }),
      async (_, context) => ({
        content: await run(context),
      }),
    );
  const text = { type: 'text', text: 'Some text' };
  const image = { type: 'image', data: 'iVBORw0KGgo=', mimeType: 'image/png' };
  const resource = { type: 'resource', resource: { uri: 'test://one', mimeType: 'text/plain', text: 'One' } };
  for (const name of ['simple_text', 'logging_tool', 'streaming_elicitation']) add(name, () => [text]);
  add('image_content', () => [image]);
  add('audio_content', () => [{ type: 'audio', data: 'UklGRg==', mimeType: 'audio/wav' }]);
  add('embedded_resource', () => [resource]);
  add('multiple_content_types', () => [text, image, resource]);
  add('error_handling', () => Promise.reject(PluginError.failure('ON_PURPOSE', 'It failed')));
  add('trigger_tool_change', () => (add(`added_${registry.list().length}`, () => []), [text]));
  add('tool_with_progress', async ({ progress }) => {
    for (const done of [0, 50, 100]) await pause(20, progress({ done, total: 100 }));
    return [text];
  });
  return registry;
}

describe.skipIf(lacksConformance)('the official MCP scenarios', () => {
  let node = process.execPath;
  beforeAll(() => {
    // The runner needs Node 22, and on 26 asks to connect to the Host that it forges. Our side keeps this test's Node.
    if (parseInt(process.versions.node) !== 24)
      node = shell('npx --yes --package node@24 node --print process.execPath', ROOT).stdout.trim();
  }, 300_000);

  async function expectToPass(args: string[], scenario: string, revision: string) {
    const folder = scratch();
    const flags = ['--scenario', scenario, '--spec-version', revision, '--output-dir', folder];
    const printed = await new Promise((done) =>
      execFile(node, ['--import', CONFINED, RUNNER, ...args, ...flags], (_, ...texts) =>
        done(texts.join('')),
      ),
    );
    const [run = ''] = readdirSync(folder);
    const report = join(folder, run, 'checks.json');
    expect(existsSync(report), printed).toBe(true);
    const checks = JSON.parse(readFileSync(report, 'utf8'));
    const faults = checks.filter(
      ({ id, status }) => ['FAILURE', 'WARNING'].includes(status) && !BEYOND_TOOLS.test(id),
    );
    expect(faults.map(({ id, errorMessage }) => `${id}: ${errorMessage}`)).toEqual([]);
    expect(
      checks.map(({ status }) => status),
      printed,
    ).toContain('SUCCESS');
    expect(printed).not.toMatch(/client exited with|timed out|Refused to connect/i);
  }

  it.each(SERVER)('serves %s in %s', async (scenario, revision) => {
    const { url } = await listen(scenarioRegistry(), { mcp: true });
    await expectToPass(['server', '--url', `${url}/mcp`], scenario, revision);
  });

  it.each(CLIENT)('calls %s in %s', async (scenario, revision) => {
    const command = `"${process.execPath}" test/carriers/fixtures/mcp-conformance-client.js`;
    await expectToPass(['client', '--command', command], scenario, revision);
  });
});
