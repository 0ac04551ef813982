// Serves a plugin over HTTP, calls it well and badly, and stops.
import { PluginRegistry } from 'plugbound';
import { serveHttp } from 'plugbound/http';
import * as z from 'zod';

const registry = new PluginRegistry();
registry.register(
  {
    name: 'vat',
    version: '1.2.0',
    input: z.object({ net: z.number() }),
    output: z.object({ gross: z.number() }),
  },
  ({ net }) => ({ gross: net * 1.25 }),
);

const token = crypto.randomUUID();
const server = await serveHttp(registry, { token });

for (const input of [{ net: 80 }, { net: '80' }]) {
  const response = await fetch(`${server.url}/plugins/vat@^1`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${token}` },
    body: JSON.stringify(input),
  });
  console.log(response.status, response.headers.get('plugbound-version'), await response.text());
}

await server.close();
await registry.close();
