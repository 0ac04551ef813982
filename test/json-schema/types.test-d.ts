import { definePlugin, fromJsonSchema, type MapOf, type ValueOf } from 'plugbound';
import { expectTypeOf, it } from 'vitest';

const input = fromJsonSchema({
  type: 'object',
  properties: {
    query: { type: 'string' },
    size: { type: 'integer', default: 20 },
    wrong: { type: 'string', default: null },
    mode: { enum: ['on', 'off'] },
    tags: { type: 'array', items: { type: ['string', 'null'] } },
  },
  required: ['query'],
});

it('infers what the plugin sees and what a caller sends', () => {
  type Optional = { wrong?: string; mode?: 'on' | 'off'; tags?: (string | null)[] };
  expectTypeOf<ValueOf<typeof input>>().branded.toEqualTypeOf<{ query: string; size: number } & Optional>();
  expectTypeOf<MapOf<typeof input>>().branded.toEqualTypeOf<{ query: string; size?: number } & Optional>();
});

declare function valueOf<Source>(source: Source): ValueOf<Source>;

it('infers tuples, records and unions', () => {
  const prefixItems = [{ type: 'string' }, { type: 'number' }] as const;
  expectTypeOf(
    valueOf(fromJsonSchema({ type: 'array', prefixItems, minItems: 2, items: false })),
  ).toEqualTypeOf<[string, number]>();
  expectTypeOf(valueOf(fromJsonSchema({ type: 'array', prefixItems, minItems: 1 }))).toEqualTypeOf<
    [string, number?, ...unknown[]]
  >();
  expectTypeOf(
    valueOf(fromJsonSchema({ type: 'object', additionalProperties: { type: 'boolean' } })),
  ).toEqualTypeOf<Record<string, boolean>>();
  expectTypeOf(valueOf(fromJsonSchema({ anyOf: [{ const: 1 }, { type: 'string' }] }))).toEqualTypeOf<
    1 | string
  >();
  const shape = fromJsonSchema({
    type: 'object',
    oneOf: [
      { type: 'object', properties: { kind: { const: 'a' } }, required: ['kind'] },
      { type: 'object', properties: { kind: { const: 'b' } }, required: ['kind'] },
    ],
  });
  expectTypeOf(valueOf(shape)).toEqualTypeOf<{ kind: 'a' } | { kind: 'b' }>();
});

it('claims nothing of a document that it cannot see, unless told', () => {
  const widened = { type: 'object', required: ['a'] };
  expectTypeOf(valueOf(fromJsonSchema(widened))).toBeUnknown();
  expectTypeOf(valueOf(fromJsonSchema(JSON.parse('{}')))).toBeUnknown();
  expectTypeOf(valueOf(fromJsonSchema({} as unknown))).toBeUnknown();
  expectTypeOf(valueOf(fromJsonSchema({ $ref: '#/$defs/a' }))).toBeUnknown();
  expectTypeOf(valueOf(fromJsonSchema<{ a: string }>(widened))).toEqualTypeOf<{ a: string }>();
  expectTypeOf(valueOf(fromJsonSchema<{ a: string }>(JSON.parse('{}')))).toEqualTypeOf<{ a: string }>();
});

it('does not compile a wrong field or a wrong result', () => {
  const meta = { name: 'search', input, output: fromJsonSchema({ type: 'number' }) };
  definePlugin(meta, ({ size }) => size);
  // @ts-expect-error There is no such field.
  definePlugin(meta, ({ limit }) => limit);
  // @ts-expect-error The result is no number.
  definePlugin(meta, ({ query }) => query);
});
