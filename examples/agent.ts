// One toolbox for a model: the tools of a real MCP server and a local plugin, behind one policy.
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PluginError, PluginRegistry } from 'plugbound';
import { connectMcp } from 'plugbound/mcp';
import { createToolbox } from 'plugbound/tools';
import * as z from 'zod';

const folder = await mkdtemp(join(tmpdir(), 'notes-'));
const path = join(folder, 'week.txt');
await writeFile(path, 'Mon\nTue\nWed\nThu\nFri\nSat\nSun\n');

const registry = new PluginRegistry();
const server = createRequire(import.meta.url).resolve(
  '@modelcontextprotocol/server-filesystem/dist/index.js',
);
await connectMcp(registry, { command: process.execPath, args: [server, folder] }, { prefix: 'files_' });

registry.register(
  {
    name: 'days_to_hours',
    description: 'Turns days into hours',
    annotations: { readOnlyHint: true },
    input: z.object({ days: z.number() }),
    output: z.object({ hours: z.number() }),
  },
  ({ days }) => ({ hours: days * 24 }),
);

// The policy. Hints are what a server says of itself, so rely on them only for a server that you trust.
registry.use(({ meta, context }, next) => {
  if (meta.annotations?.readOnlyHint || context.values.approved) return next();
  throw PluginError.failure('NEEDS_APPROVAL', `Ask the user before you call ${meta.name}`);
});

const toolbox = createToolbox(registry);
const names = toolbox.definitions('anthropic').map(({ name }) => name);
console.log(`Tools: ${names.join(', ')}`);

// What a model might send, and the text that it gets back.
const calls = [
  { name: 'files_read_text_file', args: { path, head: '5' } },
  { name: 'files_read_text_file', args: { path, head: 'five' } },
  { name: 'days_to_hours', args: '{"days": "5"}' },
  { name: 'files_write_file', args: { path, content: '' } },
];
for (const { name, args } of calls) {
  const { ok, text } = await toolbox.call(name, args);
  console.log(`\n${ok ? 'ok' : 'refused'}: ${text}`);
}

await registry.close();
await rm(folder, { recursive: true });
