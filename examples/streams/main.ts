// Serves a stream, and reads it as a page would and as another host would.
import { PluginRegistry } from 'plugbound';
import { createClient } from 'plugbound/client';
import { connectHttp, serveHttp } from 'plugbound/http';
import ticker from './ticker.ts';

const registry = PluginRegistry.of([ticker]);
const server = await serveHttp(registry);

const client = createClient<{ ticker: typeof ticker }>(server.url);
for await (const { tick } of client.stream('ticker', { everyMs: 10 })) {
  console.log('the client reads', tick);
  // This stream has no end of its own. Leaving the loop stops the plugin.
  if (tick === 3) break;
}

const other = new PluginRegistry();
const connection = await connectHttp(other, server.url);
const ticks = await other.invoke(
  'ticker',
  { count: 2, everyMs: 10 },
  { onProgress: ({ done, total }) => console.log(`another host is at ${done} of ${total}`) },
);
console.log('and collects', ticks);

await connection.close();
await server.close();
await registry.close();
