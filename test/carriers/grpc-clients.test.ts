// What clients that we did not write see of a server, and the limits of a call.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import * as grpc from '@grpc/grpc-js';
import { PluginError, PluginRegistry } from 'plugbound';
import { describe, expect, it, onTestFinished } from 'vitest';
import * as z from 'zod';
import { fromFieldPath } from '../../src/transports/grpc/field-paths.ts';
import { unpack } from '../../src/transports/grpc/messages.ts';
import { planFor } from '../../src/transports/grpc/offer.ts';
import { rejectionOf } from '../support/engines.ts';
import { sharedRegistry } from './cases.ts';
import {
  callerOf,
  connected,
  definitionsOf,
  failureOf,
  GRPCURL,
  plainClient,
  registryOf,
  served,
} from './grpc-support.ts';
import { streamRegistry, whenStopped } from './stream-cases.ts';

const DAY_MS = 86_400_000;

const grpcurl = (address: string, method: string, request: object) =>
  new Promise<string>((resolve) =>
    execFile(GRPCURL!, ['-plaintext', '-d', JSON.stringify(request), address, method], (_, stdout, stderr) =>
      resolve(stdout + stderr),
    ),
  );

describe.skipIf(!GRPCURL)('grpcurl', () => {
  it('shows the details of a refusal', async () => {
    const { address } = await served(sharedRegistry());
    const printed = await grpcurl(address, 'plugins.v1.KeysService/Keys', {});
    expect(printed).toMatch(/"reason": "INVALID_INPUT".*"field": "value_of_field"/s);
    expect(printed).not.toContain('@error');
  });

  it('reads the chunks of a stream, and then its error', async () => {
    const { address } = await served(streamRegistry());
    expect(await grpcurl(address, 'plugins.v1.CountService/Count', { count: 2, after: 'refuse' })).toMatch(
      /"n": "0".*"n": "1".*FailedPrecondition.*NO_FUNDS/s,
    );
  });
});

describe('a client with only the .proto', () => {
  it('gets nothing but chunks, and stops the plugin when it cancels', async () => {
    const registry = streamRegistry();
    const { address, proto } = await served(registry);
    const { path, requestSerialize, responseDeserialize } =
      definitionsOf(proto)['plugins.v1.CountService'].Count;
    const request = { id: 'plain', count: 1, reports: true, after: 'hang' };
    const call = plainClient(address).makeServerStreamRequest(
      path,
      requestSerialize,
      responseDeserialize,
      request,
    );
    expect(await once(call, 'data')).toEqual([{ n: '0', by: 'first' }]);
    call.on('error', () => undefined).cancel();
    await whenStopped(registry, 'plain');
  });

  it.each([false, true])('retries by its policy, where stream is %s', async (stream) => {
    const registry = new PluginRegistry();
    const input = z.object({});
    registry.register({ name: 'order', input, output: input, stream }, () => (stream ? [{}] : {}));
    let tries = 0;
    registry.use((_, next) =>
      ++tries < 3 ? Promise.reject(new PluginError('UNAVAILABLE', 'Busy')) : next(),
    );
    const { address } = await served(registry);
    const backoff = { initialBackoff: '0.01s', maxBackoff: '0.01s', backoffMultiplier: 1 };
    const retryPolicy = { ...backoff, maxAttempts: 3, retryableStatusCodes: ['UNAVAILABLE'] };
    const client = new grpc.Client(address, grpc.credentials.createInsecure(), {
      'grpc.enable_http_proxy': 0,
      'grpc.service_config': JSON.stringify({ methodConfig: [{ name: [{}], retryPolicy }] }),
    });
    onTestFinished(() => client.close());
    const same = (bytes: Buffer) => bytes;
    const call = client.makeServerStreamRequest(
      '/plugins.v1.OrderService/Order',
      same,
      same,
      Buffer.alloc(0),
    );
    const [[headers], responses] = await Promise.all([once(call, 'metadata'), call.toArray()]);
    expect([tries, responses.length, headers.get('plugbound-version')]).toEqual([3, 1, ['0.0.0']]);
  });
});

describe('the fields of a BadRequest', () => {
  const price = z.object({ unitPrice: z.number().min(0) });
  const input = z
    .object({
      pageSize: z.int32().min(1),
      lineItems: z.array(price),
      byName: z.record(z.string(), price),
      priceGrid: z.array(z.array(z.int32().min(0))),
      bothEnds: z.tuple([z.int32(), price]),
      payWith: z.discriminatedUnion('kind', [
        price.extend({ kind: z.literal('cash') }),
        price.extend({ kind: z.literal('card') }),
      ]),
    })
    .partial();
  const bad = { unitPrice: -1 };

  it.each([
    [{ pageSize: 0 }, 'page_size'],
    [{ lineItems: [{ unitPrice: 1 }, bad] }, 'line_items[1].unit_price'],
    [{ byName: { someKey: bad } }, 'by_name["someKey"].unit_price'],
    [{ priceGrid: [{ values: [1, -1] }] }, 'price_grid[0].values[1]'],
    [{ bothEnds: { item1: 1, item2: bad } }, 'both_ends.item2.unit_price'],
    [{ payWith: { card: bad } }, 'pay_with.card.unit_price'],
  ])("are the proto's for %j", async (request, field) => {
    const { metadata } = await failureOf(
      callerOf(await served(registryOf(() => ({}), input)))('Order', request),
    );
    const { details } = unpack('Status', metadata.get('grpc-status-details-bin')[0]);
    expect(unpack('BadRequest', details[1].value).fieldViolations).toMatchObject([{ field }]);
  });

  it.each([
    ['line_items[1].unit_price', ['lineItems', 1, 'unitPrice']],
    ['lineItems[1].unitPrice', ['lineItems', 1, 'unitPrice']],
    ['by_name["unit_price"].unit_price', ['byName', 'unit_price', 'unitPrice']],
    ['by_name[7]', ['byName', '7']],
    ['no_such.field', ['no_such', 'field']],
  ])("become the map's keys for a foreign %s", (field, path) => {
    const { routes } = planFor(registryOf(() => ({}), input).list(), {});
    expect(fromFieldPath(routes[0].request, field)).toEqual(path);
  });
});

describe('limits', () => {
  const slowly = () => new Promise((resolve) => setTimeout(resolve, 30, {}));

  it.each([30, 49, 365, 36_500])('a deadline of %i days lets the call run', async (days) => {
    const server = await served(registryOf(slowly));
    expect(await callerOf(server)('Order', {}, { deadline: Date.now() + days * DAY_MS })).toEqual({});
    const { registry } = await connected({ address: server.address, timeoutMs: days * DAY_MS });
    expect(await registry.invoke('order', {}, { timeoutMs: days * DAY_MS })).toEqual({});
    expect(await registry.invoke('order', {})).toEqual({});
  });

  it("the connection's time limit spares a stream", async () => {
    const serving = new PluginRegistry();
    const [input, output] = [z.object({}), z.object({ isLimited: z.boolean() })];
    serving.register({ name: 'order', input, output, stream: true }, (_, { deadline }) => [
      { isLimited: deadline !== undefined },
    ]);
    const { registry } = await connected({ address: (await served(serving)).address });
    expect(await registry.invoke('order', {})).toEqual([{ isLimited: false }]);
  });

  it.each([
    ['request', 'INVALID_INPUT', { maxMessageBytes: 20_000 }, {}],
    ['response', 'INVALID_OUTPUT', {}, { maxMessageBytes: 20_000 }],
  ])('an oversized %s is %s', async (_, code, ofServer, ofClient) => {
    const serving = registryOf((input) => input, z.object({ text: z.string() }));
    const { address } = await served(serving, ofServer);
    const { registry } = await connected({ address, ...ofClient });
    for (const options of [{}, { onProgress: () => undefined }]) {
      const error = await rejectionOf(registry.invoke('order', { text: 'x'.repeat(30_000) }, options));
      expect(error).toMatchObject({ code, message: expect.stringContaining('20000') });
    }
  });
});
