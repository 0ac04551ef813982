// The server, as clients see it that know nothing of plugbound.
import { once } from 'node:events';
import * as grpc from '@grpc/grpc-js';
import { service as health } from 'grpc-health-check';
import { PluginError, PluginRegistry } from 'plugbound';
import { generateProto } from 'plugbound/codegen';
import { serveGrpc } from 'plugbound/grpc';
import protobuf from 'protobufjs';
import { describe, expect, it, vi } from 'vitest';
import { buf } from '../proto/buf.ts';
import { ROOT } from '../support/cli.ts';
import { rejectionOf } from '../support/engines.ts';
import { int, list, optional, required, string, struct } from '../support/types.ts';
import { sharedRegistry } from './cases.ts';
import { callerOf, connected, plainClient, served } from './grpc-support.ts';

const { status } = grpc;
const failureOf = (call: Promise<unknown>) =>
  call.then<never, grpc.ServiceError>(
    () => expect.unreachable(),
    (error) => error,
  );
const ownPart = ({ metadata }: grpc.ServiceError) =>
  JSON.parse(String(metadata.get('plugbound-error-bin')[0]));
const curl = (...args: string[]) =>
  buf(ROOT, 'curl', '--protocol', 'grpc', '--http2-prior-knowledge', ...args);

const meta = (input = struct(), version = '1.0.0') => ({ name: 'order', version, input, output: input });
function registryOf(plugin, input?) {
  const registry = new PluginRegistry();
  registry.register(meta(input), plugin);
  return registry;
}

/** A plugin that answers when the test says so. */
function held() {
  const calls: { signal: AbortSignal; deadline?: number; answer(output: object): void }[] = [];
  const registry = registryOf(
    (_, { signal, deadline }) => new Promise((answer) => calls.push({ signal, deadline, answer })),
  );
  return { registry, started: (index = 0) => vi.waitUntil(() => calls[index], { timeout: 20_000 }) };
}

describe('a client made from the .proto alone', () => {
  it('tells a zero from an absent field', async () => {
    const call = callerOf(await served(sharedRegistry()));
    expect(await call('Job', { maxTries: 0, tags: [] })).toEqual({ maxTries: '0' });
    expect(await call('Job', { tags: ['a'] })).toEqual({ maxTries: '3', tags: ['a'] });
  });

  it('sends and gets every kind of value', async () => {
    const request = {
      big: '-9007199254740993',
      huge: '18446744073709551615',
      count: '4102444800000',
      at: { seconds: '-1', nanos: 250_000_000 },
      wait: { seconds: '-5400', nanos: -1 },
      blob: Buffer.from([0, 255]),
      grid: [{ values: ['1', '2'] }, {}],
      labels: { a: { listValue: { values: [{ nullValue: 'NULL_VALUE' }, { numberValue: 0.1 }] } } },
      maybeNull: true,
      mood: 'MOOD_DRIVER_S_ID',
      folder: { name: 'a', folders: [{ name: '', foldersEmpty: true }] },
      message: { sms: { number: '7' } },
    };
    expect(await callerOf(await served(sharedRegistry()))('Echo', request)).toEqual(request);
  });

  const nested = (depth: number) => {
    const writer = protobuf.Writer.create();
    for (let level = 0; level < depth; level++)
      writer
        .uint32(((level ? 2 : 22) << 3) | 2)
        .fork()
        .uint32(10)
        .string('a');
    for (let level = 0; level < depth; level++) writer.ldelim();
    return writer.finish();
  };

  it.each<[string, string, object, string, unknown[] | undefined]>([
    ['a missing required field', 'Keys', {}, 'missing', ['valueOf']],
    ['a missing field of a variant', 'Echo', { message: { sms: {} } }, 'missing', ['message', 'number']],
    ['a number out of range', 'Echo', { small: 300 }, 'range', ['small']],
    ['an int that would be rounded', 'Echo', { count: '9007199254740993' }, 'range', ['count']],
    ['NaN', 'Echo', { ratio: NaN }, 'type', ['ratio']],
    ['an unknown enum number', 'Echo', { mood: 9 }, 'enum', ['mood']],
    ['an empty oneof', 'Echo', { payment: {} }, 'union', ['payment']],
    ['a value beside its null flag', 'Echo', { maybe: 1, maybeNull: true }, 'type', ['maybe']],
    ['a time beyond 9999', 'Echo', { at: { seconds: '9223372036854775807' } }, 'range', ['at']],
    ['a duration of two signs', 'Echo', { wait: { seconds: 1, nanos: -1 } }, 'range', ['wait']],
    ['text that is no UTF-8', 'Echo', Buffer.from([10, 1, 255]), 'format', ['text']],
    ['a field of another type', 'Echo', Buffer.from([8, 1]), 'syntax', ['text']],
    ['a message that is cut short', 'Echo', Buffer.from([10, 5, 97]), 'syntax', []],
    ['a tree 400 deep', 'Echo', nested(400), 'depth', undefined],
    ['a tree 50,000 deep', 'Echo', nested(50_000), 'depth', undefined],
  ])('is refused %s', async (_, name, request, code, path) => {
    const error = await failureOf(callerOf(await served(sharedRegistry()))(name, request));
    expect(error.code).toBe(status.INVALID_ARGUMENT);
    expect(ownPart(error).issues).toMatchObject([{ code, ...(path && { path }) }]);
  });

  it('gets a status for each error, and no secret', async () => {
    const server = await served(sharedRegistry());
    const errors = await Promise.all(
      ['Liar', 'Crash', 'Broken', 'Refuse'].map((name) => failureOf(callerOf(server)(name))),
    );
    expect(errors.map(({ code }) => status[code])).toEqual([
      'INTERNAL',
      'UNKNOWN',
      'UNAVAILABLE',
      'FAILED_PRECONDITION',
    ]);
    for (const error of errors)
      expect(error.details + Object.values(error.metadata.getMap()).join()).not.toContain('hunter2');
    expect(server.logged.join()).toContain('hunter2');
  });

  it.each([
    ['UNIMPLEMENTED', 'UNIMPLEMENTED'],
    ['NOT_FOUND', 'NOT_FOUND'],
    ['OK', 'FAILED_PRECONDITION'],
    ['5', 'FAILED_PRECONDITION'],
  ])('gets for the reason %s the status %s', async (reason, name) => {
    const server = await served(
      registryOf(() => Promise.reject(PluginError.failure(reason, 'é \ud800 100%'))),
    );
    expect(await failureOf(callerOf(server)('Order'))).toMatchObject({
      code: status[name],
      details: 'é \ufffd 100%',
    });
  });

  it('gets a large error in trailers that every client takes', async () => {
    const refuse = () => Promise.reject(PluginError.failure('BIG', 'é'.repeat(9000), 'x'.repeat(100_000)));
    const server = await served(
      registryOf(refuse, struct(optional('items', list(struct(required('sku', string)))))),
    );
    const [many, big] = await Promise.all(
      [{ items: Array(500).fill({}) }, {}].map((request) => failureOf(callerOf(server)('Order', request))),
    );
    expect(ownPart(many!).issues[5].path).toEqual(['items', 5, 'sku']);
    expect(ownPart(big!)).toMatchObject({ code: 'PLUGIN_FAILED', reason: 'BIG' });
    expect(server.logged.join()).toContain('too large');
    for (const { metadata, details } of [many!, big!])
      expect(JSON.stringify(metadata.toHttp2Headers()).length + encodeURI(details).length).toBeLessThan(8000);
  });

  it('is refused a request above the limit', async () => {
    const call = callerOf(await served(sharedRegistry(), { maxMessageBytes: 100 }));
    expect((await failureOf(call('Echo', { text: 'x'.repeat(101) }))).code).toBe(status.RESOURCE_EXHAUSTED);
  });
});

describe('buf curl, through reflection', () => {
  it('lists and calls, in the JSON of the plugin', async () => {
    const url = `http://${(await served(sharedRegistry())).address}`;
    expect((await curl('--list-methods', url)).output).toContain('plugins.v1.TaxService/TaxV2\n');
    const map = {
      big: '9007199254740993',
      at: '2026-01-31T09:30:00.250Z',
      page_size: '0',
      labels: { a: [1, null] },
      payment: { card: { card: '42' } },
    };
    const echo = await curl('-d', JSON.stringify(map), `${url}/plugins.v1.EchoService/Echo`);
    expect(JSON.parse(echo.output)).toEqual(map);
    expect(
      (await curl('--reflect-protocol', 'grpc-v1alpha', `${url}/grpc.health.v1.Health/Check`)).output,
    ).toContain('"SERVING"');
  });

  it("finds the issues in Google's error details", async () => {
    const { address } = await served(sharedRegistry());
    const { code, details } = JSON.parse(
      (await curl(`http://${address}/plugins.v1.KeysService/Keys`)).output,
    );
    expect(code).toBe('invalid_argument');
    expect(details.map(({ type }) => type)).toEqual(['google.rpc.ErrorInfo', 'google.rpc.BadRequest']);
    expect(Buffer.from(details[1].value, 'base64').toString('latin1', 2)).toMatch(/^\n.valueOf/s);
  });
});

describe('a call', () => {
  it('passes on its deadline', async () => {
    const { registry, started } = held();
    const call = callerOf(await served(registry));
    const deadline = Date.now() + 1500;
    const failure = failureOf(call('Order', {}, { deadline }));
    const { signal, deadline: seen } = await started();
    expect(seen).toBeGreaterThanOrEqual(deadline - 5);
    expect((await failure).code).toBe(status.DEADLINE_EXCEEDED);
    await vi.waitUntil(() => signal.aborted, { timeout: 20_000 });
    expect(signal.reason.code).toBe('TIMEOUT');
  });

  it('passes on its cancellation, and only that', async () => {
    const { registry, started } = held();
    const { registry: remote } = await connected({ address: (await served(registry)).address });
    const answered = remote.invoke('order', {});
    (await started()).answer({});
    await answered;
    const controller = new AbortController();
    const failure = rejectionOf(remote.invoke('order', {}, { signal: controller.signal }));
    const { signal } = await started(1);
    controller.abort();
    await Promise.all([failure, once(signal, 'abort')]);
    expect(signal.reason.code).toBe('CANCELLED');
    expect((await started()).signal.aborted).toBe(false);
  });

  it('needs the token, and gets values from its metadata', async () => {
    const registry = registryOf((_, { values }) => values, struct(optional('user', string)));
    const server = await served(registry, {
      token: 's3cret',
      values: (metadata) => ({ user: metadata.get('user')[0] }),
    });
    const { address } = server;
    expect((await failureOf(callerOf(server)('Order'))).code).toBe(status.UNAUTHENTICATED);
    expect((await curl('--list-methods', `http://${address}`)).output).toContain('not authenticated');
    await expect(connected({ address, metadata: { authorization: 'Bearer wrong' } })).rejects.toThrow(
      'UNAUTHENTICATED',
    );
    const { registry: remote } = await connected({
      address,
      metadata: { authorization: 'Bearer s3cret', user: 'u1' },
    });
    expect(await remote.invoke('order', {})).toEqual({ user: 'u1' });
  });
});

describe('the server', () => {
  const [sku, note, qty] = [required('sku', string), optional('note', string), required('qty', int)];
  const proto = generateProto(meta(struct(sku, note, qty)));

  it('serves the numbers of the committed .proto', async () => {
    const { address, logged } = await served(
      registryOf((input) => input, struct(qty, sku)),
      { proto },
    );
    expect(await callerOf({ address, proto })('Order', { sku: 'a', note: 'b', qty: 2 })).toEqual({
      sku: 'a',
      qty: '2',
    });
    expect(logged.join()).toContain('OrderRequest.note is gone');
  });

  it.each([
    [struct(sku, note, qty, optional('batch', string)), proto, 'OrderRequest.batch is new'],
    [struct(sku, note, required('qty', string)), proto, 'OrderRequest.qty has another type'],
    [struct(sku, note, qty), proto.replace('optional int64', 'int64'), 'qty must be marked optional'],
    [struct(), 'syntax = "proto3";', 'order@1.0.0 has no rpc'],
  ])('does not start on a stale .proto (%#)', async (input, proto, message) => {
    await expect(
      serveGrpc(
        registryOf(() => ({}), input),
        { proto },
      ),
    ).rejects.toThrow(message);
  });

  it('follows the registry, and keeps its numbers', async () => {
    const registry = registryOf((input) => input, struct(sku, qty));
    const server = await served(registry);
    const old = callerOf(server);
    const { registry: remote } = await connected({ address: server.address });
    await registry.replace(meta(struct(note, qty, sku), '1.1.0'), (input) => ({
      ...(input as object),
      sku: 'new',
    }));
    expect(await old('Order', { sku: 'a', qty: 1 })).toEqual({ sku: 'new', qty: '1' });
    registry.register({ ...meta(), name: 'later' }, () => ({}));
    await registry.unregister('order');
    expect(await curl(`http://${server.address}/plugins.v1.LaterService/Later`)).toEqual({
      ok: true,
      output: '{}\n',
    });
    expect((await failureOf(old('Order'))).code).toBe(status.UNIMPLEMENTED);
    expect((await rejectionOf(remote.invoke('order', { sku: 'a', qty: 1 }))).code).toBe('NOT_FOUND');
  });

  it('does not pass a new major version off as the old one', async () => {
    const registry = registryOf(() => ({}));
    const { address, logged } = await served(registry, { proto: generateProto(meta()) });
    const { registry: remote } = await connected({ address });
    const removed = registry.unregister('order');
    registry.register(meta(struct(note), '2.0.0'), () => ({}));
    await removed;
    await expect(remote.invoke('order@^1', {})).rejects.toThrow(
      'order@2.0.0 has taken the place of version 1.0.0',
    );
    expect(logged.join()).toContain('OrderRequest.note is new');
  });

  it('drains: tells watchers, answers calls under way, and takes no more', async () => {
    const { registry, started } = held();
    const server = await served(registry, { drainMs: Infinity });
    const call = callerOf(server);
    const { path, requestSerialize, responseDeserialize } = health.Watch!;
    const watch = plainClient(server.address).makeServerStreamRequest(
      path,
      requestSerialize,
      responseDeserialize,
      { service: 'plugins.v1.OrderService' },
    );
    await once(watch, 'readable');
    const answer = call('Order');
    const running = await started();
    const closed = server.close();
    expect(await watch.toArray()).toEqual([{ status: 'SERVING' }, { status: 'NOT_SERVING' }]);
    running.answer({});
    expect(await answer).toEqual({});
    await closed;
    expect((await failureOf(call('Order'))).code).toBe(status.UNAVAILABLE);
  });

  it('cancels the calls that outlast the drain', async () => {
    const { registry, started } = held();
    const server = await served(registry, { drainMs: 10 });
    const failure = failureOf(callerOf(server)('Order'));
    const { signal } = await started();
    await Promise.all([server.close(), failure, once(signal, 'abort')]);
    expect(signal.reason.code).toBe('CANCELLED');
  });

  it('binds to loopback, and says when the port is taken', async () => {
    const { address, port } = await served(new PluginRegistry());
    expect(address).toBe(`127.0.0.1:${port}`);
    await expect(serveGrpc(new PluginRegistry(), { port })).rejects.toThrow(`Cannot listen on ${address}`);
  });

  it.each([
    { port: 70_000 },
    { host: '' },
    { proto: '' },
    { credentials: {} },
    { maxMessageBytes: 0 },
    { token: '' },
  ])('refuses the option %j', async (options) => {
    expect((await rejectionOf(serveGrpc(new PluginRegistry(), options as object))).code).toBe(
      'INVALID_SCHEMA',
    );
  });
});
