import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from '@nats-io/transport-node';
import { PluginRegistry } from 'plugbound';
import { connectNats, serveNats } from 'plugbound/nats';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { scratch } from '../support/cli.ts';
import { rejectionOf } from '../support/engines.ts';
import { NATS_SERVER, startBroker } from './broker.ts';
import { describeStreamCases, readAll, streamRegistry } from './stream-cases.ts';

const closing = <Open extends { close(): Promise<void> }>(open: Open) => (
  onTestFinished(() => open.close()),
  open
);
const stopped = (serving: PluginRegistry, id: string) =>
  expect
    .poll(() => serving.invoke('probe', { id }), { timeout: 60_000 })
    .toMatchObject({ stopped: true, aborted: true });

/** The same connection, but what it publishes goes through `change`, and is lost where that gives nothing. */
function meddling(connection, change: (text: string) => string | undefined) {
  const publish = connection.publish.bind(connection);
  connection.publish = (subject, text, options) => {
    const sent = /\.(feed|flow)\./.test(subject) ? change(text) : text;
    if (sent !== undefined) publish(subject, sent, options);
  };
  return connection;
}

describe.skipIf(!NATS_SERVER)('on a broker', () => {
  let broker: Awaited<ReturnType<typeof startBroker>>;
  beforeAll(async () => void (broker = await startBroker()));
  afterAll(() => broker?.stop());

  /** A server and a client under a prefix of their own, each on a connection that the test can cut. */
  async function pair({ caller = new PluginRegistry(), url = broker.url, ...options } = {}) {
    const [far, near] = [closing(await connect({ servers: url })), closing(await connect({ servers: url }))];
    const shared = { prefix: randomUUID(), onError: () => undefined, ...options };
    const serving = streamRegistry();
    const server = closing(await serveNats(serving, { ...shared, connection: far }));
    const client = closing(await connectNats(caller, { drainMs: 1, ...shared, connection: near }));
    for (const name of ['count', 'work', 'probe']) await client.waitFor(name, 60_000);
    return { far, near, serving, server, client, caller, prefix: shared.prefix };
  }

  describeStreamCases('over NATS', {
    async open(caller, { drainMs }) {
      const { serving, server } = await pair({ caller, drainMs });
      return { serving, drain: server.close };
    },
    async openMortal(caller) {
      const { far } = await pair({ caller });
      return { kill: () => far.close() };
    },
    window: 64,
  });

  describe('a stream', () => {
    it('is at most 256 small chunks ahead', async () => {
      const { caller, serving } = await pair();
      const chunks = caller.stream('count', { id: 'small' });
      await chunks.next();
      await caller.invoke('work', {});
      expect(await serving.invoke('probe', { id: 'small' })).toMatchObject({ made: 256 });
      await chunks.return();
    });

    it.each([
      ['its first chunk', '"n":0,', []],
      ['a chunk', '"n":2,', [0, 1]],
      ['its last chunk', '"n":3,', [0, 1, 2]],
      ['its end', '"end"', [0, 1, 2, 3]],
    ])('is an error without %s', async (_, mark, numbers) => {
      const { caller, far } = await pair();
      meddling(far, (text) => (text.includes(mark) ? undefined : text));
      expect(await readAll(caller.stream('count', { count: 4 }))).toMatchObject({
        numbers,
        error: { code: 'UNAVAILABLE', message: expect.stringContaining('broke off') },
      });
    });

    it('notices a lost chunk that nothing follows, and stops the plugin', async () => {
      const { caller, far, serving } = await pair();
      meddling(far, (text) => (text.includes('"chunk"') ? undefined : text));
      const { error } = await readAll(caller.stream('count', { id: 'lost', count: 1, after: 'hang' }));
      expect(error.message).toContain('was lost');
      await stopped(serving, 'lost');
    });

    it('goes on after the reader was not heard', async () => {
      const { caller, near } = await pair();
      let losses = 4;
      meddling(near, (text) => (losses-- > 0 ? undefined : text));
      expect(await caller.invoke('count', { count: 600 })).toHaveLength(600);
    });

    it('refuses a server that sends nonsense, or more than the window', async () => {
      const { caller, far, near, prefix } = await pair();
      meddling(far, (text) => (text.includes('"n":1,') ? '[' : text));
      expect((await readAll(caller.stream('count', { count: 2 }))).error.code).toBe('INVALID_OUTPUT');
      const requests = near.subscribe(`${prefix}.call.>`, { max: 1 });
      const chunks = caller.stream('count', { count: 1, after: 'hang' });
      await chunks.next();
      for await (const request of requests)
        for (let at = 1; at < 1000; at++)
          near.publish(`${prefix}.feed.${request.json().id}`, JSON.stringify({ at, chunk: { n: at } }));
      await near.flush();
      const { numbers, error } = await readAll(chunks);
      expect([numbers.length, error.message]).toEqual([255, expect.stringContaining('faster than')]);
    });

    it('stops the plugin when its reader dies', async () => {
      const { caller, near, serving } = await pair();
      const chunks = caller.stream('count', { id: 'orphan' });
      await chunks.next();
      await near.close();
      await stopped(serving, 'orphan');
      expect((await readAll(chunks)).error.code).toBe('UNAVAILABLE');
    });

    it('is an error on both sides when the broker dies', async () => {
      const mortal = await startBroker();
      const { caller, serving } = await pair({ url: mortal.url });
      const chunks = caller.stream('count', { id: 'alone' });
      await chunks.next();
      await mortal.stop();
      expect((await readAll(chunks)).error.code).toBe('UNAVAILABLE');
      await stopped(serving, 'alone');
    });

    it('is cut by a client that closes, even while nobody reads it', async () => {
      const { caller, client, serving } = await pair();
      const chunks = caller.stream('count', { id: 'left' });
      await chunks.next();
      await client.close();
      await stopped(serving, 'left');
      expect((await readAll(chunks)).error.message).toContain('client has closed');
    });

    it('has no time limit but its own', async () => {
      const { caller, client, serving } = await pair();
      const any = { node: 'any' };
      serving.register({ name: 'left', input: any, output: any, stream: true }, (_, { deadline }) => [
        deadline && Math.ceil((deadline - Date.now()) / 100_000),
      ]);
      await client.waitFor('left');
      expect(await caller.invoke('left', {})).toEqual([null]);
      expect(await caller.invoke('left', {}, { timeoutMs: 500_000 })).toEqual([5]);
    });

    it('ends with a chunk that the broker would refuse, and stops the plugin', async () => {
      const { caller, serving } = await pair();
      const { error } = await readAll(caller.stream('count', { id: 'huge', pad: 2 ** 20 }));
      expect(error).toMatchObject({
        code: 'INVALID_OUTPUT',
        message: expect.stringContaining('max_payload'),
      });
      await stopped(serving, 'huge');
    });

    it('is a list to a plain request, and needs an id that fits a subject', async () => {
      const { near, prefix } = await pair();
      const ask = async (request) =>
        (
          await near.request(`${prefix}.call.count.1~0~0`, JSON.stringify(request), { timeout: 60_000 })
        ).json();
      expect(await ask({ input: { count: 1 } })).toEqual({ output: [{ n: 0, by: 'first' }] });
      for (const more of [{ stream: true }, { stream: true, id: '>' }, { progress: true, id: 'a b' }])
        expect(await ask({ input: { count: 1 }, ...more })).toMatchObject({
          error: { code: 'INVALID_INPUT' },
        });
    });
  });
});

describe.skipIf(!NATS_SERVER)('permissions', () => {
  // All but the last are those of docs/nats.md.
  const USERS = {
    both: { publish: ['plugbound.>', '_INBOX.>'], subscribe: ['plugbound.>', '_INBOX.>'] },
    server: {
      publish: ['plugbound.announce', 'plugbound.announce.*', 'plugbound.feed.*', '_INBOX.>'],
      subscribe: ['call.>', 'describe.*', 'discover', 'cancel', 'flow.*'].map((rest) => `plugbound.${rest}`),
    },
    client: {
      publish: ['call.>', 'describe.*', 'discover', 'cancel', 'flow.*'].map((rest) => `plugbound.${rest}`),
      subscribe: ['plugbound.announce', 'plugbound.announce.*', 'plugbound.feed.*', '_INBOX.>'],
    },
    narrow: { publish: ['plugbound.>'], subscribe: ['plugbound.>'] },
  };

  async function guardedBroker() {
    const file = join(scratch(), 'nats.conf');
    const users = Object.entries(USERS).map(([user, permissions]) => ({ user, password: 'p', permissions }));
    writeFileSync(file, `authorization: ${JSON.stringify({ users }, null, 2)}`);
    const { port, stop } = await startBroker(-1, '--config', file);
    onTestFinished(() => stop());
    const onError = vi.fn();
    return { onError, as: (user: string) => ({ servers: `nats://${user}:p@127.0.0.1:${port}`, onError }) };
  }

  it.each([
    ['both', 'both'],
    ['server', 'client'],
  ])('of the manual are enough: %s and %s', async (server, client) => {
    const { as, onError } = await guardedBroker();
    const [serving, caller, onProgress] = [streamRegistry(), new PluginRegistry(), vi.fn()];
    closing(await serveNats(serving, as(server)));
    const { waitFor } = closing(await connectNats(caller, as(client)));
    await Promise.all([waitFor('count'), waitFor('work')]);
    expect(await caller.invoke('work', { count: 2 }, { onProgress })).toEqual({ n: 2 });
    for await (const { n } of caller.stream('count', { id: server })) if (n === 600) break;
    await stopped(serving, server);
    expect([onProgress.mock.calls.length, onError.mock.calls]).toEqual([2, []]);
  });

  it('that leave out the inbox are named, by a client and by a server', async () => {
    const { as, onError } = await guardedBroker();
    const server = await serveNats(streamRegistry(), as('both'));
    expect(await rejectionOf(connectNats(new PluginRegistry(), as('narrow')))).toMatchObject({
      code: 'UNAVAILABLE',
      message: expect.stringMatching(/may not subscribe to _INBOX.*plugbound\.> and _INBOX\.>$/),
    });
    await server.close();

    closing(await serveNats(streamRegistry(), as('narrow')));
    const peer = closing(
      await connect({ servers: as('both').servers.replace(/\/\/.*@/, '//'), user: 'both', pass: 'p' }),
    );
    peer.publish('plugbound.call.work.1~0~0', '{"input":{}}', { reply: '_INBOX.mine' });
    await expect
      .poll(() => onError.mock.lastCall[0].message, { timeout: 60_000 })
      .toContain('may not publish to _INBOX.mine. Allow');
  });
});
