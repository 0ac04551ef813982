// What the tests of HTTP and MCP share.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer, request, type RequestListener, type RequestOptions } from 'node:http';
import { fromJsonSchema, type PluginRegistry } from 'plugbound';
import { serveHttp, type ServeHttpOptions } from 'plugbound/http';
import { onTestFinished } from 'vitest';
import { CLI } from '../support/cli.ts';

export const ANY = { node: 'any' } as const;
const OBJECT = fromJsonSchema({ type: 'object' });
export const JSON_HEADERS = { 'content-type': 'application/json' };
export const quiet = () => undefined;

export const meta = (name: string, rest: object = {}) => ({
  name,
  version: '1.0.0',
  input: OBJECT,
  output: OBJECT,
  ...rest,
});

/** A type that can be checked, but that no JSON document can describe. */
export const UNDESCRIBABLE = { node: 'any', annotations: { examples: [1n] } } as never;

function deferred() {
  let resolve!: () => void;
  return { promise: new Promise<void>((done) => (resolve = done)), resolve };
}

/** Registers `gate`, which answers when it is released. */
export function addGate(registry: PluginRegistry) {
  const [started, released, aborted] = [deferred(), deferred(), deferred()];
  registry.register(meta('gate'), async (_, { signal }) => {
    signal.addEventListener('abort', aborted.resolve);
    started.resolve();
    await Promise.race([released.promise, aborted.promise]);
    return { done: true };
  });
  return { started: started.promise, aborted: aborted.promise, release: released.resolve };
}

export async function listen(registry: PluginRegistry, options?: ServeHttpOptions) {
  const server = await serveHttp(registry, { log: quiet, ...options });
  onTestFinished(() => server.close());
  return server;
}

/** A server of Node's own for the running test, and its URL. */
export async function listenWith(listener: RequestListener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return `http://127.0.0.1:${server.address().port}`;
}

export function post(url: string, body: unknown = {}, headers: object = {}, signal?: AbortSignal) {
  return fetch(url, {
    method: 'POST',
    body: JSON.stringify(body),
    headers: { ...JSON_HEADERS, ...headers },
    signal,
  });
}

/** For what `fetch` will not send. Without `end`, the body stays open. */
export async function rawPost(url: string, options: RequestOptions, body = '{}', end = true) {
  const sent = request(url, { method: 'POST', agent: false, ...options });
  sent.write(body);
  if (end) sent.end();
  const [response] = await once(sent, 'response');
  const text = Buffer.concat(await response.toArray()).toString();
  sent.destroy();
  return { status: response.statusCode, body: JSON.parse(text) };
}

/** Starts `plugbound serve`, and waits for a line on standard error. */
export async function startServe(args: string[], awaited: RegExp, env: object = {}) {
  const child = spawn(process.execPath, [CLI, 'serve', ...args], { env: { ...process.env, ...env } });
  onTestFinished(() => void child.kill('SIGKILL'));
  const printed = { stdout: '', stderr: '' };
  const exited = once(child, 'close');
  child.stdout.on('data', (chunk) => (printed.stdout += chunk));
  const match = await new Promise<RegExpExecArray>((resolve, reject) => {
    child.stderr.on('data', (chunk) => {
      const found = awaited.exec((printed.stderr += chunk));
      if (found) resolve(found);
    });
    exited.then(() => reject(new Error(printed.stderr)));
  });
  return { child, printed, exited, match };
}
