// Servers that are not ours, as plugins.
import { promisify } from 'node:util';
import * as grpc from '@grpc/grpc-js';
import { ReflectionService } from '@grpc/reflection';
import { PluginRegistry } from 'plugbound';
import { generateProto } from 'plugbound/codegen';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import * as z from 'zod';
import { rejectionOf } from '../support/engines.ts';
import { required, scalar, struct } from '../support/types.ts';
import { sharedRegistry } from './cases.ts';
import { connected, definitionsOf, served } from './grpc-support.ts';

const PROTO = `
  syntax = "proto3";
  package depot.v1;
  import "google/protobuf/timestamp.proto";
  import "google/protobuf/wrappers.proto";
  import "google/protobuf/struct.proto";
  service Depot {
    // Gives the parcel back.
    rpc Echo(Parcel) returns (Parcel);
    rpc Fail(Parcel) returns (Parcel);
    rpc Follow(Parcel) returns (stream Parcel);
    rpc Load(stream Parcel) returns (Parcel);
  }
  message Parcel {
    enum Size { SMALL = 0; LARGE = 1; }
    string tracking_id = 1;
    sint64 offset = 2;
    fixed64 serial = 3;
    float weight = 4;
    Size size = 5;
    repeated sfixed32 codes = 6;
    map<int32, Parcel> inside = 7;
    oneof to { string street = 8; uint32 locker = 9; }
    google.protobuf.Timestamp sent = 10;
    google.protobuf.Int32Value floor = 11;
    google.protobuf.Struct extra = 12;
    optional bool fragile = 536870911;
  }`;

const ZEROS = { trackingId: '', offset: 0, serial: 0, weight: 0, size: 'SMALL', codes: [], inside: {} };

async function foreignServer(
  proto: string,
  service: string,
  handlers: grpc.UntypedServiceImplementation,
  reflects = false,
) {
  const [definitions, server] = [definitionsOf(proto), new grpc.Server()];
  server.addService(definitions[service] as grpc.ServiceDefinition, handlers);
  if (reflects) new ReflectionService(definitions).addToServer(server);
  const port = await promisify(server.bindAsync.bind(server))(
    '127.0.0.1:0',
    grpc.ServerCredentials.createInsecure(),
  );
  onTestFinished(() => server.forceShutdown());
  return { address: `127.0.0.1:${port}`, server };
}

async function depot(reflects = false) {
  const seen: unknown[] = [];
  const handlers = {
    Echo: ({ request }, reply) => (seen.push(request), reply(null, request)),
    Fail: ({ request }, reply) =>
      request.locker ? reply({ code: request.locker, details: 'no luck' }) : reply(null, { size: 7 }),
    Follow(call) {
      for (const weight of [1, 2]) call.write({ weight });
      if (call.request.fragile) call.on('cancelled', () => seen.push('cancelled'));
      else call.end();
    },
  };
  return { seen, ...(await foreignServer(PROTO, 'depot.v1.Depot', handlers, reflects)) };
}

describe.each([
  ['its .proto', PROTO],
  ['reflection', undefined],
])('a foreign service, known by %s', (_, proto) => {
  it('registers its rpcs, and carries values both ways', async () => {
    const { address, seen } = await depot(proto === undefined);
    const { registry, connection } = await connected({ address, proto, version: '1.2' });
    expect(connection.plugins.map(({ name, version }) => `${name}@${version}`)).toEqual([
      'Depot.Echo@1.2.0',
      'Depot.Fail@1.2.0',
      'Depot.Follow@1.2.0',
    ]);
    expect(connection.skipped.map(({ message }) => message)).toEqual([
      'Depot.Load was skipped: it takes a stream of requests',
    ]);
    const parcel = {
      trackingId: 'é',
      offset: '-9007199254740993',
      serial: '18446744073709551615',
      weight: 0.1,
      size: 'LARGE',
      codes: [-1, 2],
      inside: { '-3': { ...ZEROS, street: '' } },
      locker: 0,
      sent: '2026-01-31T09:30:00.250Z',
      floor: 0,
      extra: { a: [1, null] },
      fragile: false,
    };
    expect(await registry.invoke('depot.echo@^1', parcel)).toEqual(parcel);
    expect(seen[0]).toMatchObject({
      offset: parcel.offset,
      serial: parcel.serial,
      codes: [-1, 2],
      sent: { seconds: '1769851800' },
    });
    expect(await registry.invoke('depot.echo', {})).toEqual(ZEROS);
  });

  it('streams, and is cancelled by a caller that leaves', async () => {
    const { address, seen } = await depot(proto === undefined);
    const { registry } = await connected({ address, proto });
    expect(await registry.invoke('Depot.Follow', {})).toEqual([1, 2].map((weight) => ({ ...ZEROS, weight })));
    const chunks = registry.stream('Depot.Follow', { fragile: true });
    await chunks.next();
    await chunks.return();
    await vi.waitFor(() => expect(seen).toEqual(['cancelled']), 60_000);
  });

  it('is checked on both sides', async () => {
    const { address, seen } = await depot(proto === undefined);
    const { registry } = await connected({ address, proto });
    for (const [input, path] of [
      [{ size: 'HUGE' }, ['size']],
      [{ codes: [2 ** 31] }, ['codes', 0]],
      [{ street: 'a', locker: 1 }, ['locker']],
    ])
      expect(await rejectionOf(registry.invoke('Depot.Echo', input))).toMatchObject({
        code: 'INVALID_INPUT',
        issues: [{ path }],
      });
    expect(seen).toEqual([]);
    expect(await rejectionOf(registry.invoke('Depot.Fail', {}))).toMatchObject({
      code: 'INVALID_OUTPUT',
      issues: [{ path: ['size'] }],
    });
  });
});

describe('a foreign service', () => {
  it('has its statuses turned into errors', async () => {
    const { address, server } = await depot();
    const { registry } = await connected({ address, proto: PROTO });
    const fail = (name: string) => rejectionOf(registry.invoke('Depot.Fail', { locker: grpc.status[name] }));
    const codes = {
      INVALID_ARGUMENT: 'INVALID_INPUT',
      DEADLINE_EXCEEDED: 'TIMEOUT',
      UNAVAILABLE: 'UNAVAILABLE',
      INTERNAL: 'PLUGIN_FAILED',
    };
    for (const [name, code] of Object.entries(codes)) expect((await fail(name)).code).toBe(code);
    expect(await fail('NOT_FOUND')).toMatchObject({
      code: 'PLUGIN_FAILED',
      reason: 'NOT_FOUND',
      message: 'no luck',
      plugin: 'Depot.Fail',
    });
    server.forceShutdown();
    await expect.poll(async () => (await fail('NOT_FOUND')).code).toBe('UNAVAILABLE');
  });

  it('has the violations of its BadRequest turned into issues', async () => {
    // Each of these is one length-delimited field of google.rpc.Status.
    const field = (number: number, ...parts: (string | Buffer)[]) => {
      const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
      return Buffer.concat([Buffer.from([number * 8 + 2, body.length]), body]);
    };
    const violation = field(1, field(1, 'codes[1]'), field(2, 'is void'));
    const metadata = new grpc.Metadata();
    metadata.set(
      'grpc-status-details-bin',
      field(3, field(1, 'type.googleapis.com/google.rpc.BadRequest'), field(2, violation)),
    );
    const { address } = await foreignServer(PROTO, 'depot.v1.Depot', {
      Fail: (_, reply) => reply({ code: grpc.status.INVALID_ARGUMENT, metadata }),
    });
    const { registry } = await connected({ address, proto: PROTO });
    expect((await rejectionOf(registry.invoke('Depot.Fail', {}))).issues).toMatchObject([
      { path: ['codes', 1], message: 'is void' },
    ]);
  });

  it('is held to the rules of the schemas that its .proto came from', async () => {
    const percent = struct(required('percent', scalar('int32', { max: 100 })));
    const schemas = [{ name: 'double', version: '2.1.0', input: percent, output: percent }];
    const proto = generateProto(schemas);
    const { address } = await foreignServer(proto, 'plugins.v1.DoubleService', {
      Double: ({ request }, reply) => reply(null, { percent: request.percent * 2 }),
    });
    const { registry } = await connected({ address, proto, schemas });
    expect(await registry.invoke('double@^2', { percent: 0 })).toEqual({ percent: 0 });
    expect((await rejectionOf(registry.invoke('double', {}))).code).toBe('INVALID_INPUT');
    expect((await rejectionOf(registry.invoke('double', { percent: 51 }))).code).toBe('INVALID_OUTPUT');
    await expect(connected({ address, proto: PROTO, schemas })).rejects.toThrow('double@2.1.0 has no rpc');
  });

  it('takes several files, a prefix and a filter, and leaves at close', async () => {
    const { address } = await depot();
    const service =
      'syntax = "proto3"; package depot.v1; service Depot { rpc Echo(base.Id) returns (base.Id); rpc Lost(Gone) returns (Gone); rpc Fail(base.Id) returns (base.Id); }';
    const base = 'syntax = "proto2"; package base; message Id { required string id = 1; }';
    const { registry, connection } = await connected({
      address,
      proto: [service, base],
      prefix: 'far.',
      filter: (name) => name !== 'Depot.Fail',
    });
    expect(connection.skipped.map(({ message }) => message)).toEqual([
      'far.Depot.Lost was skipped: no .proto declares the type Gone',
    ]);
    expect(await registry.invoke('far.Depot.Echo', { id: 'a' })).toEqual({ id: 'a' });
    expect((await rejectionOf(registry.invoke('far.Depot.Echo', {}))).code).toBe('INVALID_INPUT');
    await connection.close();
    expect(registry.list()).toEqual([]);
  });

  it('is asked for in vain without reflection, or once it has stopped', async () => {
    const { address, server } = await depot();
    await expect(connected({ address })).rejects.toThrow('it has no reflection');
    server.forceShutdown();
    expect((await rejectionOf(connected({ address }))).code).toBe('UNAVAILABLE');
  });

  it.each([
    { address: '' },
    { proto: 'nonsense' },
    { schemas: [] },
    { version: 'x' },
    { metadata: { a: 'é' } },
    { timeoutMs: 0 },
  ])('refuses the option %j', async (options) => {
    const { address } = await depot();
    expect((await rejectionOf(connected({ address, ...options }))).code).toBe('INVALID_SCHEMA');
  });
});

describe('another registry', () => {
  it('gives one version of each caret range', async () => {
    const { registry } = await connected({ address: (await served(sharedRegistry())).address });
    expect(await registry.invoke('tax@^1', {})).toEqual({ by: '1.10.0' });
    expect(await registry.invoke('tax@2.0.0-rc.1', {})).toEqual({ by: '2.0.0-rc.1' });
    expect(registry.has('tax@~1.9')).toBe(false);
  });

  it('judges its Zod schemas itself', async () => {
    const local = new PluginRegistry();
    const input = z.strictObject({
      sku: z.string().trim(),
      qty: z.int().refine((qty) => qty !== 13, 'is unlucky'),
      at: z.date().optional(),
      tags: z.array(z.string()).default(['new']),
    });
    local.register(
      { name: 'order', input, output: z.looseObject({ sku: z.string() }) },
      ({ at, ...rest }) => ({ ...rest, year: at?.getUTCFullYear() ?? null }),
    );
    const { registry } = await connected({ address: (await served(local)).address });
    const maps = [
      { sku: ' a ', qty: 1, at: '2026-01-31T09:30:00Z' },
      { sku: '', qty: 0, tags: [] },
      { sku: 'a', qty: 13 },
      { sku: 5, qty: 1 },
      { qty: 1 },
      { sku: 'a', qty: 1, more: 1 },
    ];
    for (const map of maps) {
      const [near, far] = await Promise.all(
        [local, registry].map((one) =>
          one.invoke('order', map).catch(({ code, issues }) => [code, issues[0].path]),
        ),
      );
      expect(far).toEqual(near);
    }
  });

  it('refuses what protobuf would change', async () => {
    const { registry } = await connected({ address: (await served(sharedRegistry())).address });
    for (const [key, value] of [
      ['text', '\ud800'],
      ['anything', new Set([1])],
    ] as const)
      expect(await rejectionOf(registry.invoke('echo', { [key]: value }))).toMatchObject({
        code: 'INVALID_INPUT',
        issues: [{ path: [key] }],
      });
  });
});
