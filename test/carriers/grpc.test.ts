// Messages and errors, as clients see them that know nothing of plugbound.
import { status, type ServiceError } from '@grpc/grpc-js';
import { PluginError } from 'plugbound';
import protobuf from 'protobufjs';
import { describe, expect, it } from 'vitest';
import { list, optional, required, string, struct } from '../support/types.ts';
import { sharedRegistry } from './cases.ts';
import { callerOf, curl, failureOf, registryOf, served } from './grpc-support.ts';

const ownPart = ({ metadata }: ServiceError) => JSON.parse(String(metadata.get('plugbound-error-bin')[0]));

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
    expect(Buffer.from(details[1].value, 'base64').toString('latin1', 2)).toMatch(/^\n.value_of_field/s);
  });
});
