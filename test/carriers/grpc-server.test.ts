import { once } from 'node:events';
import { status } from '@grpc/grpc-js';
import { service as health } from 'grpc-health-check';
import { PluginRegistry } from 'plugbound';
import { generateProto } from 'plugbound/codegen';
import { serveGrpc } from 'plugbound/grpc';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { z as zod3 } from 'zod/v3';
import { rejectionOf } from '../support/engines.ts';
import { int, literal, optional, required, string, struct, union } from '../support/types.ts';
import {
  callerOf,
  connected,
  curl,
  failureOf,
  meta,
  plainClient,
  registryOf,
  served,
} from './grpc-support.ts';

/** A plugin that answers when the test says so. */
function held() {
  const calls: { signal: AbortSignal; deadline?: number; answer(output: object): void }[] = [];
  const registry = registryOf(
    (_, { signal, deadline }) => new Promise((answer) => calls.push({ signal, deadline, answer })),
  );
  return { registry, started: (index = 0) => vi.waitUntil(() => calls[index], { timeout: 20_000 }) };
}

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

  const at = '2027-01-04T09:00:00.000Z';
  const times = (time, id) =>
    z.object({ at: time, maybe: time.nullable(), all: z.array(time), by: z.record(z.string(), id) });

  it.each([
    [times(z.any(), z.any()), times(z.date(), z.bigint()), { at, maybe: null, all: [at], by: { a: 5 } }],
    ['any', zod3.object({ sku: zod3.string() }), { sku: 'a' }],
    ['any', zod3.object({ value: zod3.number() }), { value: 1 }],
    [z.object({ value: z.any().optional() }), z.object({ value: z.number().optional() }), { value: 1 }],
    [z.object({ value: z.any() }), z.object({ value: z.number() }), { value: 1 }],
  ])('keeps the Values of a file from before their types were known (%#)', async (before, now, map) => {
    const proto = generateProto(meta(before));
    const { address, logged } = await served(
      registryOf((input) => input, now),
      { proto },
    );
    const old = await connected({ address, proto, schemas: [meta(before)] });
    for (const { registry } of [old, await connected({ address })])
      expect(await registry.invoke('order', map)).toEqual(map);
    const wrong = { ...map, [Object.keys(map)[0]]: true };
    expect((await rejectionOf(old.registry.invoke('order', wrong))).code).toBe('INVALID_INPUT');
    expect(logged).toEqual([]);
    const code = (text) => text.replace(/^ *\/\/.*\n/gm, '');
    expect(code(generateProto(meta(now), { previous: proto }))).toBe(code(proto));
  });

  it('gives a Value its type once its number is reserved', () => {
    const previous = generateProto(meta('any')).replaceAll('google.protobuf.Value value = 1', 'reserved 1');
    expect(generateProto(meta(struct(sku)), { previous })).toContain('optional string sku = 2;');
  });

  it('has the names of 0.1.0 without a file, on the same wire as a new file', async () => {
    const level = { node: 'enum', name: 'Level', values: [0, 5], description: '0: Low, 5: High' };
    const result = union(struct(required('ok', literal(true))), struct(required('ok', literal(false)), sku));
    const input = struct(required('level', level), required('result', result));
    const registry = registryOf((map) => map, input);
    const server = await served(registry);
    const before = { level: 5, result: { false: { sku: 'a' } } };
    expect(await callerOf(server)('Order', before)).toEqual(before);
    const now = { level: 'LEVEL_HIGH', result: { notOk: { sku: 'a' } } };
    expect(await callerOf({ ...server, proto: generateProto(meta(input)) })('Order', now)).toEqual(now);
    await registry.replace(meta(struct(...input.fields, optional('next', level)), '1.1.0'), (map) => map);
    expect(server.proto).toContain('optional int32 next');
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
    await expect(remote.invoke('order@^1', {})).rejects.toThrow('order@2.0.0 has replaced version 1.0.0');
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
    { proto: 'plugins.proto' },
    { credentials: {} },
    { maxMessageBytes: 0 },
    { token: '' },
  ])('refuses the option %j', async (options) => {
    expect((await rejectionOf(serveGrpc(new PluginRegistry(), options as object))).code).toBe(
      'INVALID_SCHEMA',
    );
  });
});
