import * as z from 'zod';
import { calculate, OPERATIONS, WIDE } from '../data.js';

// z.compile only runs forwards, so the way back is a schema of its own: faster than z.encode.
const tags = z.array(z.string());
const itemFromMap = z
  .object({ user_id: z.int(), display_name: z.string(), score: z.number(), is_active: z.boolean(), tags })
  .transform((item) => ({
    userId: item.user_id,
    displayName: item.display_name,
    score: item.score,
    isActive: item.is_active,
    tags: item.tags,
  }));
const itemToMap = z
  .object({ userId: z.int(), displayName: z.string(), score: z.number(), isActive: z.boolean(), tags })
  .transform((item) => ({
    user_id: item.userId,
    display_name: item.displayName,
    score: item.score,
    is_active: item.isActive,
    tags: item.tags,
  }));

const flat = z.object({
  operation: z.enum(OPERATIONS),
  a: z.number(),
  b: z.number(),
  precision: z.int().optional(),
});
export const CALCULATOR = { input: flat, output: z.object({ result: z.number() }) };

const SCHEMAS = {
  flat: () => flat,
  nested: (direction) =>
    direction === 'fromMap'
      ? z
          .object({ total_count: z.int(), items: z.array(itemFromMap) })
          .transform((page) => ({ totalCount: page.total_count, items: page.items }))
      : z
          .object({ totalCount: z.int(), items: z.array(itemToMap) })
          .transform((page) => ({ total_count: page.totalCount, items: page.items })),
  timestamp: (direction) =>
    z.object({
      id: z.string(),
      at:
        direction === 'fromMap'
          ? z.iso.datetime({ offset: true }).transform((text) => new Date(text))
          : z.date().transform((date) => date.toISOString()),
    }),
  union: () =>
    z.discriminatedUnion('kind', [
      z.object({ kind: z.literal('mail'), to: z.string(), subject: z.string() }),
      z.object({ kind: z.literal('sms'), number: z.int() }),
      z.object({ kind: z.literal('push'), device: z.string(), silent: z.boolean() }),
    ]),
  wide: () =>
    z.object(
      Object.fromEntries(WIDE.map(({ key, isText }) => [key, (isText ? z.string() : z.number()).optional()])),
    ),
};

export function objectOf(fields) {
  const types = {
    string: z.string,
    number: z.number,
    boolean: z.boolean,
    strings: () => z.array(z.string()),
  };
  return z.object(
    Object.fromEntries(
      fields.map(({ key, type, required }) => [key, required ? types[type]() : types[type]().optional()]),
    ),
  );
}

export function withParser(parserOf) {
  const adapters = Object.entries(SCHEMAS).map(([name, schema]) => [
    name,
    (direction) => parserOf(schema(direction)),
  ]);
  return {
    ...Object.fromEntries(adapters),
    invoke() {
      const [input, output] = [parserOf(CALCULATOR.input), parserOf(CALCULATOR.output)];
      return { call: async (map) => output(calculate(input(map))) };
    },
    describe: objectOf,
    compile: parserOf,
  };
}

export default withParser((schema) => z.compile(schema, { strict: true }).parse);
