// Serves a plugin over gRPC, calls it from a second registry well and badly, and stops.
import { PluginRegistry } from 'plugbound';
import { generateProto } from 'plugbound/codegen';
import { connectGrpc, serveGrpc } from 'plugbound/grpc';
import * as z from 'zod';

const registry = new PluginRegistry();
registry.register(
  {
    name: 'Stock.reserve',
    version: '1.0.0',
    input: z.object({ sku: z.string(), qty: z.int().positive() }),
    output: z.object({ left: z.int() }),
  },
  ({ qty }) => ({ left: 10 - qty }),
);

// A real service commits this text, and passes it as `previous` the next time.
const proto = generateProto(registry.list(), { package: 'shop.v1' });
console.log(proto);
const server = await serveGrpc(registry, { proto });

const host = new PluginRegistry();
const connection = await connectGrpc(host, { address: server.address });
for (const input of [{ sku: 'A-1', qty: 3 }, { sku: 'A-1' }]) {
  const result = await host.tryInvoke('Stock.reserve@^1', input, { timeoutMs: 5000 });
  console.log(result.ok ? result.output : result.error.message);
}

await connection.close();
await server.close();
await registry.close();
