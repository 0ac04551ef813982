// A plugin's meta as JSON, for another thread or machine. Peers of different releases meet, so it may only grow.
import * as z from 'zod/mini';
import { NUMBERS } from '../../model/scalars.ts';
import type { Format, Json, ScalarName } from '../../model/types.ts';
import { withoutJit } from '../../formats/standard-schema/zod/without-jit.ts';
import { isRecord } from '../../values/objects.ts';

/** Goes up when a reader of the last format would misjudge data. Other new members are just ignored. */
export const FORMAT = 2;

/** It lacks only `contains` and `stream`, so a plugin without those is still described in it. */
export const FIRST_FORMAT = 1;

const OTHER_SCALARS = ['string', 'bool', 'int64', 'uint64', 'datetime', 'nanoseconds', 'duration', 'bytes'];
const SCALARS = [...Object.keys(NUMBERS), ...OTHER_SCALARS] as ScalarName[];
const FORMATS = ['email', 'uuid', 'uri', 'date', 'date-time'] as const satisfies Format[];

/** Types stand in one table, `nodes`, and name each other by position. All but a ref come after their parts. */
export const descriptionShape = withoutJit(() => {
  const text = z.optional(z.string());
  const flag = z.optional(z.boolean());
  const infinite = z.pipe(z.enum(['Infinity', '-Infinity']), z.transform(Number));
  const bound = z.optional(z.union([z.number(), infinite]));
  // Zod would copy an object, and leave out its `__proto__` key.
  const json = z.custom<Json>();
  const annotations = z.optional(z.custom<Record<string, Json>>(isRecord));
  const at = z.int();
  const notes = {
    name: text,
    description: text,
    expected: text,
    constraint: text,
    definition: text,
    annotations,
  };
  const sizes = { minItems: bound, maxItems: bound };
  const field = z.object({
    name: z.string(),
    key: z.string(),
    declaredName: text,
    type: at,
    required: z.boolean(),
    default: z.optional(json),
    description: text,
    deprecated: z.optional(z.union([z.boolean(), z.string()])),
  });
  const node = z.discriminatedUnion('node', [
    z.object({ ...notes, node: z.literal('any') }),
    z.object({
      ...notes,
      node: z.literal('scalar'),
      scalar: z.enum(SCALARS),
      min: bound,
      max: bound,
      exclusiveMin: bound,
      exclusiveMax: bound,
      multipleOf: z.optional(z.number().check(z.positive())),
      minLength: bound,
      maxLength: bound,
      pattern: text,
      format: z.optional(z.enum(FORMATS)),
    }),
    z.object({ ...notes, node: z.literal('enum'), values: z.array(json) }),
    z.object({
      ...notes,
      ...sizes,
      node: z.literal('list'),
      prefix: z.optional(z.array(at)),
      element: at,
      unique: flag,
      contains: z.optional(at),
      minContains: bound,
      maxContains: bound,
    }),
    z.object({ ...notes, ...sizes, node: z.literal('map'), key: at, element: at }),
    z.object({ ...notes, node: z.literal('struct'), fields: z.array(field), rest: z.optional(at) }),
    z.object({ ...notes, node: z.literal(['nullable', 'not', 'key']), element: at }),
    z.object({ ...notes, node: z.literal('union'), variants: z.array(at), tag: text, exclusive: flag }),
    z.object({ ...notes, node: z.literal('all'), base: at, rules: z.array(at) }),
    z.object({ ...notes, node: z.literal('ref'), name: z.string(), target: at }),
    z.object({ ...notes, node: z.literal('custom'), name: z.string(), base: at }),
  ]);
  // `descriptionOnly`: code that cannot travel has a say in this side's verdict.
  const side = z.object({ type: at, descriptionOnly: z.boolean() });
  return z.object({
    name: z.string(),
    version: z.string(),
    description: text,
    author: text,
    tags: z.optional(z.array(z.string())),
    timeoutMs: bound,
    idempotent: flag,
    implements: text,
    priority: z.optional(z.number()),
    stream: flag,
    concurrency: z.optional(z.int()),
    title: text,
    annotations: z.optional(z.record(z.string(), z.boolean())),
    requires: z.optional(z.array(z.string())),
    config: z.optional(side),
    package: text,
    imports: z.optional(z.array(z.string())),
    types: z.optional(z.array(z.tuple([z.string(), at]))),
    input: side,
    output: side,
    nodes: z.array(node),
  });
});

export type Description = z.output<ReturnType<typeof descriptionShape>>;
export type WireNode = Description['nodes'][number];
