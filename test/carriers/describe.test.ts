import fc from 'fast-check';
import { compileAdapter, PluginRegistry, type Type } from 'plugbound';
import { describe, expect, it } from 'vitest';
import { reachable } from '../../src/model/graph.ts';
import { readDescription } from '../../src/remote/describe/read.ts';
import { writeDescription } from '../../src/remote/describe/write.ts';
import { errorOf } from '../support/engines.ts';
import { anyType, seeded } from '../support/random-types.ts';
import { nearMissesFor, withSamples } from '../support/random-values.ts';

const any: Type = { node: 'any' };
const metaOf = (input: Type) => ({ name: 'p', version: '1.0.0', input, output: any });
const carried = (type: Type) => readDescription(writeDescription(metaOf(type))).input;
const withNodes = (nodes: unknown[], rest = {}) => {
  const side = { type: 0, descriptionOnly: false };
  return JSON.stringify({
    format: 1,
    name: 'p',
    version: '1.0.0',
    input: side,
    output: side,
    nodes,
    ...rest,
  });
};

describe('descriptions', () => {
  it('keep every node, and every verdict that needs no code', () => {
    const asJson = (type: Type) => JSON.parse(JSON.stringify(type));
    fc.assert(
      fc.property(withSamples(anyType, nearMissesFor), ([type, maps]) => {
        const copy = carried(type);
        expect(asJson(copy)).toEqual(asJson(type));
        const runsCode = [...reachable([type])].some((node) => 'fromMap' in node || 'toMap' in node);
        const [before, after] = [compileAdapter(type), compileAdapter(copy)];
        for (const map of maps) expect(after.check(map)).toEqual(runsCode ? [] : before.check(map));
      }),
      seeded(150),
    );
  });

  it('keep all of a meta, with infinite bounds and awkward keys', () => {
    const awkward = JSON.parse('{"__proto__":{"vip":true}}');
    const notes = { name: 'N', description: 'd', expected: 'e', constraint: 'c', definition: 'f' };
    const input: Type = {
      ...notes,
      annotations: awkward,
      node: 'struct',
      fields: [
        { name: 'a', key: '__proto__', declaredName: 'A', type: any, required: false, default: awkward },
        { name: 'b', key: 'b', type: { node: 'scalar', scalar: 'int', max: Infinity }, required: true },
      ],
    };
    const meta = {
      ...metaOf(input),
      ...{ description: 'x', author: 'y', tags: ['z'], timeoutMs: Infinity, idempotent: true },
      ...{ implements: 'linter@^1', priority: -1.5, stream: true, concurrency: 2 },
      ...{ package: 'p', imports: ['time'], types: Object.fromEntries([['__proto__', input]]) },
    };
    expect(readDescription(writeDescription(meta))).toStrictEqual(meta);
  });

  it('tell only the host of a guest what it requires, and the type of its config', () => {
    const key = { name: 'key', key: 'key', type: any, required: false, default: 'hunter2' };
    const config: Type = { node: 'struct', fields: [key] };
    const meta = { ...metaOf(any), requires: ['store@^1'], config, types: { Config: config } };
    expect(writeDescription(meta)).not.toMatch(/hunter2|store|config/i);
    expect(readDescription(writeDescription(meta, { isGuest: true }))).toStrictEqual(meta);
  });

  it('keep a stream from a reader of the first format, which would take it for one answer', () => {
    const formatOf = (stream: boolean) => JSON.parse(writeDescription({ ...metaOf(any), stream })).format;
    expect([formatOf(false), formatOf(true)]).toEqual([1, 2]);
  });

  it('keep what is shared shared', () => {
    let type: Type = any;
    for (let level = 0; level < 60; level++) type = { node: 'map', key: type, element: type };
    expect(reachable([carried(type)]).size).toBe(61);
  });

  const nested = Array.from({ length: 5000 }, (_, at) => (at ? { node: 'not', element: at - 1 } : any));
  it.each([
    ['no JSON', '{', /JSON/],
    ['no object', 'null', /format is nothing/],
    ['a later format', withNodes([any], { format: 3 }), /format is 3/],
    ['an unknown node', withNodes([{ node: 'magic' }]), /nodes\[0\]/],
    ['an unknown scalar', withNodes([{ node: 'scalar', scalar: 'constructor' }]), /nodes\[0\]\.scalar/],
    ['code for a bound', withNodes([{ node: 'scalar', scalar: 'int', min: 'HIT=1' }]), /nodes\[0\]\.min/],
    ['a missing root', withNodes([]), /type 0 is missing/],
    ['a ref to nothing', withNodes([{ node: 'ref', name: 'A', target: 9 }]), /type 9 is missing/],
    ['a cycle without a ref', withNodes([{ node: 'list', element: 0 }]), /before it is defined/],
    ['an empty loop', withNodes([{ node: 'ref', name: 'A', target: 0 }]), /refers to itself/],
    ['endless nesting', withNodes(nested), /nest more than/],
  ])('are refused for %s', (_, text, message) => {
    expect(errorOf(() => readDescription(text))).toMatchObject({
      code: 'INVALID_SCHEMA',
      message: expect.stringMatching(message),
    });
  });
});

it("registers a meta whose title and annotations are its author's own data, and shows others only hints", () => {
  const own = { title: { en: 'P' }, annotations: { owner: 'billing', readOnlyHint: true } };
  const { meta } = new PluginRegistry().register({ ...metaOf(any), ...own }, (input) => input);
  expect(meta).toMatchObject(own);
  const { title, annotations } = readDescription(writeDescription(meta));
  expect([title, annotations]).toEqual([undefined, { readOnlyHint: true }]);
});
