// Both ways: one registry offers a plugin as a tool, and another registers that tool as a plugin.
import { Client, InMemoryTransport } from '@modelcontextprotocol/client';
import { PluginRegistry } from 'plugbound';
import { connectMcp, createMcpServer } from 'plugbound/mcp';
import * as z from 'zod';

const tools = new PluginRegistry();
tools.register(
  {
    name: 'count_words',
    version: '1.0.0',
    description: 'Counts the words in a text',
    input: z.object({ text: z.string() }),
    output: z.object({ words: z.number() }),
  },
  ({ text }) => ({ words: text.match(/\S+/g)?.length ?? 0 }),
);

const [clientSide, serverSide] = InMemoryTransport.createLinkedPair();
const server = await createMcpServer(tools, { name: 'text', version: '1.0.0', sdk: 2 });
const client = new Client({ name: 'example', version: '1.0.0' });
await Promise.all([server.connect(serverSide), client.connect(clientSide)]);

// What a model reads after a wrong call.
const refused = await client.callTool({ name: 'count_words', arguments: { text: 5 } });
console.log(refused.content);

const host = new PluginRegistry();
await connectMcp(host, client, { prefix: 'text.' });
console.log(await host.invoke('text.count_words@^1', { text: 'one two three' }));

await host.close();
await client.close();
