import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { generateProto } from 'plugbound/codegen';
import { loadSchema } from 'plugbound/node';
import protobuf from 'protobufjs';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { readProto } from '../../src/formats/proto/read/link.ts';
import { planProto } from '../../src/formats/proto/write/plan.ts';
import plugins from '../carriers/plugins.js';
import { plugbound, scratch } from '../support/cli.ts';
import * as types from '../support/types.ts';
import { buf, PASSED } from './buf.ts';

const { int, list, literal, nullable, optional, record, required, scalar, string, struct, union } = types;

const BUF_YAML = { 'buf.yaml': 'version: v2\n' };

const order = (input, version = '1.0.0') => ({ name: 'order', version, input, output: struct() });
const [sku, note, qty, batch] = [
  required('sku', string),
  optional('note', string),
  required('qty', int),
  optional('batch', string),
];

/** Read by another parser than ours. */
const rootOf = (proto: string) => protobuf.parse(proto, { keepCase: true, alternateCommentMode: true }).root;
const fieldsOf = (proto: string, message = 'OrderRequest') => rootOf(proto).lookupType(message).fieldsArray;
const numbersOf = (proto: string, message?: string) =>
  Object.fromEntries(fieldsOf(proto, message).map(({ name, id }) => [name, id]));
const rpcsOf = (proto: string) =>
  [...proto.matchAll(/^service (\w+)|^ {2}rpc (\w+)/gm)].map(([, service, rpc]) => service ?? rpc);

describe('generateProto', () => {
  it('writes files that buf builds, lints and would format the same', async () => {
    const examples = await Promise.all(
      ['calculator', 'search'].map((name) => loadSchema(`schemas/${name}.yaml`)),
    );
    const zod = {
      name: 'geo.find',
      input: z.object({ at: z.tuple([z.number(), z.number()]) }),
      output: z.array(z.string()),
    };
    const folder = scratch({
      ...BUF_YAML,
      'plugins.proto': generateProto([...plugins.map(({ meta }) => meta), ...examples, zod]),
    });
    for (const args of [['build'], ['lint'], ['format', '--diff']])
      expect(await buf(folder, ...args)).toEqual(PASSED);
  });

  it('gives each type its protobuf form', () => {
    const kinds = {
      small: scalar('int8'),
      big: scalar('uint64'),
      at: scalar('datetime'),
      wait: scalar('duration'),
      anything: { node: 'any' },
      grid: list(list(int)),
      stock: record(int, scalar('int32')),
      either: union(string, int),
      maybe: nullable(string),
    };
    const proto = generateProto(
      order(struct(...Object.entries(kinds).map(([key, type]) => required(key, type)))),
    );
    expect(proto.match(/^ +[^/\n]*= \d+;/gm)!.map((line) => line.trim())).toEqual([
      'optional int32 small = 1;',
      'optional uint64 big = 2;',
      'google.protobuf.Timestamp at = 3;',
      'google.protobuf.Duration wait = 4;',
      'google.protobuf.Value anything = 5;',
      'repeated GridItem grid = 6;',
      'map<int32, int64> stock = 7;',
      'Either either = 8;',
      'optional string maybe = 9;',
      'bool maybe_null = 10;',
      'repeated int64 values = 1;',
      'string string_value = 1;',
      'int64 int_value = 2;',
    ]);
  });

  it('keeps a description a comment', async () => {
    const description = 'ends */ here `now`\nmessage Injected {}\rmessage Other {}\u2028/* open \\';
    const input = { ...struct(required('sku', string, { description })), description };
    const proto = generateProto({ ...order(input), description });
    expect(await buf(scratch({ ...BUF_YAML, 'plugins.proto': proto }), 'lint')).toEqual(PASSED);
    expect(Object.keys(rootOf(proto).lookup('plugins.v1')!.toJSON().nested!)).toEqual([
      'OrderService',
      'OrderRequest',
      'OrderResponse',
    ]);
    expect(fieldsOf(proto)[0]!.comment).toContain('ends */ here `now`\nmessage Injected {}');
  });

  it('keeps two types of one name apart, and shares one that is the same', () => {
    const item = (field) => struct(required('item', { ...struct(field), name: 'Item' }));
    const proto = generateProto(
      [sku, qty, sku].map((field, at) => ({ ...order(item(field)), name: 'abc'[at]! })),
    );
    expect(['A', 'B', 'C'].map((name) => fieldsOf(proto, `${name}Request`)[0]!.type)).toEqual([
      'Item',
      'Item2',
      'Item',
    ]);
  });

  it('gives each caret range an rpc, which it keeps', () => {
    const v2 = generateProto(order(struct(sku), '2.0.0'));
    const both = [order(struct(qty), '1.0.0'), order(struct(sku), '2.1.0')];
    expect(rpcsOf(generateProto(both))).toEqual(['OrderService', 'Order', 'OrderV2']);
    expect(rpcsOf(generateProto(both, { previous: v2 }))).toEqual(['OrderService', 'Order', 'OrderV1']);
  });

  it('makes a plugin that streams a server-streaming rpc, and notices a file that disagrees', async () => {
    const [unary, streaming] = [order(struct(sku)), { ...order(struct(sku)), stream: true }];
    const proto = generateProto(streaming);
    const { requestStream, responseStream } = rootOf(proto).lookupService('OrderService').methods.Order!;
    expect([requestStream, responseStream]).toEqual([undefined, true]);
    expect(await buf(scratch({ ...BUF_YAML, 'plugins.proto': proto }), 'lint')).toEqual(PASSED);
    expect(generateProto(streaming, { previous: proto })).toBe(proto);

    const driftOf = (schema, text) => planProto([schema], { previous: readProto(text, 'old') }).drift.added;
    expect([
      driftOf(streaming, proto),
      driftOf(unary, proto),
      driftOf(streaming, generateProto(unary)),
    ]).toEqual([
      [],
      ['order@1.0.0 does not stream, but the rpc Order does'],
      ['order@1.0.0 streams, but the rpc Order does not'],
    ]);
  });

  it('sets a go_package, keeps it, and replaces it', () => {
    const optionOf = (proto: string) => rootOf(proto).lookup('plugins.v1')!.options;
    const previous = generateProto(order(struct()), { goPackage: 'example.com/shop;shopv1' });
    expect(optionOf(generateProto(order(struct()), { previous }))).toEqual({
      go_package: 'example.com/shop;shopv1',
    });
    expect(optionOf(generateProto(order(struct()), { previous, goPackage: 'b/c' }))).toEqual({
      go_package: 'b/c',
    });
    expect(() => generateProto(order(struct()), { goPackage: 'a b' })).toThrow('is not a Go import path');
  });

  it('takes a package and a service', () => {
    const proto = generateProto([order(struct()), { ...order(struct()), name: 'Stock.count' }], {
      package: 'shop.v2',
      service: 'Shop',
    });
    expect(proto).toContain('package shop.v2;');
    expect(rpcsOf(proto)).toEqual(['ShopService', 'Order', 'StockService', 'Count']);
    expect(() => generateProto(order(struct()), { package: 'my shop' })).toThrow('is not a protobuf package');
  });
});

describe('field numbers', () => {
  const v1 = generateProto(order(struct(sku, note, qty)));
  const v2 = generateProto(order(struct(batch, qty, sku)), { previous: v1 });

  it('are kept, and lost ones reserved', () => {
    expect(numbersOf(v2)).toEqual({ sku: 1, qty: 3, batch: 4 });
    expect(rootOf(v2).lookupType('OrderRequest').reserved).toEqual([[2, 2], 'note']);
  });

  it('are never used again', () => {
    const v3 = generateProto(order(struct(note, required('qty', string), sku)), { previous: v2 });
    expect(numbersOf(v3)).toEqual({ sku: 1, note_2: 5, qty: 6 });
    expect(v3).toContain('reserved 2, 3, 4;');
  });

  it('outlast a plugin that leaves and comes back', () => {
    const without = generateProto({ ...order(struct()), name: 'other' }, { previous: v2 });
    expect(numbersOf(generateProto(order(struct(qty, sku, batch)), { previous: without }))).toEqual(
      numbersOf(v2),
    );
  });

  it('are kept in enums and unions', () => {
    const [mail, sms, fax] = ['mail', 'sms', 'fax'].map((kind) =>
      struct(required('kind', literal(kind)), sku),
    );
    const of = (moods, variants) =>
      order(struct(required('mood', literal(...moods)), required('to', union(...variants))));
    const previous = generateProto(of(['calm', 'sad', 'glad'], [mail, sms]));
    const proto = generateProto(of(['new', 'glad', 'calm'], [fax, sms, mail]), { previous });
    expect(rootOf(proto).lookupEnum('Mood').values).toEqual({
      MOOD_UNSPECIFIED: 0,
      MOOD_CALM: 1,
      MOOD_GLAD: 3,
      MOOD_NEW: 4,
    });
    expect(numbersOf(proto, 'To')).toEqual({ mail: 1, sms: 2, fax: 3 });
  });

  it('are kept for variants that no name tells apart', () => {
    const pair = (type) => list(literal(), { prefix: [type, type] });
    const previous = generateProto(order(union(pair(int), pair(string), struct())));
    expect(numbersOf(previous)).toEqual({ tuple: 1, tuple2: 2, empty: 3 });
    const proto = generateProto(order(union(struct(note), pair(string), pair(int))), { previous });
    expect(numbersOf(proto)).toEqual(numbersOf(previous));
    expect(fieldsOf(proto, 'Tuple').map(({ id, type }) => [id, type])).toEqual([
      [1, 'int64'],
      [2, 'int64'],
    ]);
  });

  it('survive a byte-order mark and CRLF, and keep file options', () => {
    const edited = `\ufeff${v1.replace('package plugins.v1;', '$&\noption go_package = "shop/v1";').replaceAll('\n', '\r\n')}`;
    const proto = generateProto(order(struct(batch, qty, sku)), { previous: edited });
    expect(proto.replace('option go_package = "shop/v1";\n\n', '')).toBe(v2);
    expect(proto).not.toBe(v2);
  });

  it.each([
    [
      'a number used twice',
      v1.replace('qty = 3', 'qty = 1'),
      'the number 1 of OrderRequest.qty is already in use',
    ],
    ['a merge conflict', v1.replace('message Order', '<<<<<<< HEAD\n$&'), /:\d+:1: expected a message/],
    ['a cut file', v1.slice(0, v1.indexOf('qty')), 'expected a name, found the end'],
  ])('are not taken from %s', (_, previous, message) => {
    expect(() => generateProto(order(struct(sku)), { previous })).toThrow(message);
  });
});

describe('names for numbers and booleans', () => {
  const named = (description: string, ...values: number[]) => ({
    ...literal(...values),
    name: 'Priority',
    description,
  });
  const having = (type) => order(struct(required('priority', type), optional('all', list(nullable(type)))));
  const valuesOf = (proto: string) => rootOf(proto).lookupEnum('Priority').values;
  const driftOf = (schema, text) => planProto([schema], { previous: readProto(text, 'old') }).drift.added;
  const lowHigh = having(named('How soon.\n0: Low, 5: VeryHigh, -1: Never', 0, 5, -1));

  it('makes an enum with the same numbers, which buf takes', async () => {
    const proto = generateProto(lowHigh);
    expect(valuesOf(proto)).toEqual({ PRIORITY_LOW: 0, PRIORITY_VERY_HIGH: 5, PRIORITY_NEVER: -1 });
    const noZero = generateProto(having(named("1: A_B, 2: AB, 3: 'a, b'", 1, 2, 3)), { package: 'b.v1' });
    expect(Object.values(valuesOf(noZero))).toEqual([0, 1, 2, 3]);
    const folder = scratch({ ...BUF_YAML, 'a/a.proto': proto, 'b/b.proto': noZero });
    for (const args of [['build'], ['lint'], ['format', '--diff']])
      expect(await buf(folder, ...args)).toEqual(PASSED);
    expect(generateProto(lowHigh, { previous: proto })).toBe(proto);
    expect(generateProto(having(named("1: A_B, 2: AB, 3: 'a, b'", 1, 2, 3)), { previous: noZero })).toBe(
      noZero,
    );
  });

  it('leaves an int32 an int32, and an enum an enum', () => {
    const bare = having(named('', 0, 5, -1));
    const [before, after] = [generateProto(bare), generateProto(lowHigh)];
    expect(generateProto(lowHigh, { previous: before })).not.toContain('enum');
    expect(valuesOf(generateProto(bare, { previous: after }))).toEqual(valuesOf(after));
    expect([driftOf(lowHigh, before), driftOf(bare, after)]).toEqual([[], []]);
  });

  it('reserves a lost number until it comes back, and notices a name that moves', () => {
    const previous = generateProto(lowHigh);
    const fewer = generateProto(having(named('0: Low, 5: VeryHigh', 0, 5)), { previous });
    expect(fewer).toContain('reserved -1;');
    expect(generateProto(lowHigh, { previous: fewer })).toBe(previous);
    expect(driftOf(having(named('0: Low, 5: Mid, 6: VeryHigh', 0, 5, 6)), previous)).toEqual([
      'Priority.PRIORITY_VERY_HIGH has another number',
    ]);
  });

  const tagged = (key: string, ...tags) =>
    order(union(...tags.map((tag) => struct(required(key, tag?.node ? tag : literal(tag)), sku))));

  it.each([
    [tagged('ok', true, false), { ok: 1, not_ok: 2 }],
    [tagged('status', 200, 404, null), { status200: 1, status404: 2, status_null: 3 }],
    [tagged('kind', { ...literal(0), description: '0: Circle' }, 'box'), { circle: 1, box: 2 }],
  ])('names the members of a oneof by what their tag means: %#', (schema, numbers) => {
    const proto = generateProto(schema);
    expect(numbersOf(proto)).toEqual(numbers);
    expect(generateProto(schema, { previous: proto })).toBe(proto);
  });

  it('keeps the members true and false of an earlier file', () => {
    const previous = generateProto(tagged('ok', 'true', 'false'));
    expect(generateProto(tagged('ok', true, false), { previous })).toBe(previous);
  });

  it('gives a forbidden key no field', () => {
    const either = union(struct(sku, optional('qty', literal())), struct(qty, optional('sku', literal())));
    expect(generateProto(order(either))).toBe(generateProto(order(union(struct(sku), struct(qty)))));
  });
});

describe('export --format proto', () => {
  const schema = (...names: string[]) =>
    JSON.stringify({
      name: 'order',
      input: { fields: names.map((name) => ({ name, type: 'string' })) },
      output: { fields: [{ name: 'id', type: 'string' }] },
    });
  const run = (cwd: string, file: string) =>
    plugbound(['export', '-i', file, '--format', 'proto', '-o', 'order.proto'], { cwd });

  it('keeps the numbers of the file that it replaces', () => {
    const folder = scratch({
      'v1.json': schema('sku', 'note', 'qty'),
      'v2.json': schema('batch', 'qty', 'sku'),
    });
    for (const file of ['v1.json', 'v2.json'])
      expect(run(folder, file)).toMatchObject({ status: 0, stderr: '' });
    expect(numbersOf(readFileSync(join(folder, 'order.proto'), 'utf8'))).toEqual({
      sku: 1,
      qty: 3,
      batch: 4,
    });
  });

  it('leaves a file that it cannot read', () => {
    const folder = scratch({ 'v1.json': schema('sku'), 'order.proto': 'my notes' });
    expect(run(folder, 'v1.json')).toMatchObject({ status: 1, stderr: expect.stringContaining(':1:1:') });
    expect(readFileSync(join(folder, 'order.proto'), 'utf8')).toBe('my notes');
  });
});
