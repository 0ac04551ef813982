import { code } from '../engine/compiler/code.ts';
import { CODE_HEADER } from './output.ts';

/** The program that `npm start` runs. `proto` is the path of the .proto file within the package. */
export function writeMain(proto: string): string {
  return `${CODE_HEADER}import { readFileSync } from "node:fs";
import process from "node:process";
import { parseArgs } from "node:util";
import { PluginRegistry } from "plugbound";
import { serveGrpc } from "plugbound/grpc";
import { plugins } from "./plugins.js";

async function main(): Promise<void> {
  const { values } = parseArgs({ options: { port: { type: "string" }, host: { type: "string" } } });
  const port = values.port ?? process.env["PORT"] ?? "50051";
  if (!/^\\d{1,5}$/.test(port)) throw new Error("The port must be a number; 0 picks a free one");
  // Under npm, Ctrl-C arrives twice, so the listeners stay.
  const stopped = new Promise((resolve) => process.on("SIGTERM", resolve).on("SIGINT", resolve));

  const registry = new PluginRegistry();
  for (const plugin of plugins) registry.register(plugin);
  const server = await serveGrpc(registry, {
    port: Number(port),
    host: values.host ?? "127.0.0.1",
    proto: readFileSync(new URL(${code`${proto}`.text}, import.meta.url), "utf8"),
  });
  process.stdout.write(\`gRPC on \${server.address}\\n\`);

  await stopped;
  // Takes no more calls, and answers those under way.
  await server.close();
  await registry.close();
}

// The implementation's own timers and sockets must not keep a drained server alive.
main().then(
  () => process.exit(0),
  (error: unknown) => {
    process.stderr.write(\`\${error instanceof Error ? error.message : String(error)}\\n\`);
    process.exit(1);
  },
);
`;
}
