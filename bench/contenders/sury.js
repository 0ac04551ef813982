// Sury hands lists on as they are, so it does less than the others on the nested workload.
import * as S from 'sury';
import { OPERATIONS, WIDE } from '../data.js';

const item = S.object((s) => ({
  userId: s.field('user_id', S.int32),
  displayName: s.field('display_name', S.string),
  score: s.field('score', S.number),
  isActive: s.field('is_active', S.boolean),
  tags: s.field('tags', S.array(S.string)),
}));

const SCHEMAS = {
  flat: S.schema({
    operation: S.union(OPERATIONS),
    a: S.number,
    b: S.number,
    precision: S.optional(S.int32),
  }),
  nested: S.object((s) => ({
    totalCount: s.field('total_count', S.int32),
    items: s.field('items', S.array(item)),
  })),
  timestamp: S.schema({ id: S.string, at: S.isoDateTime.with(S.to, S.date) }),
  union: S.union([
    { kind: 'mail', to: S.string, subject: S.string },
    { kind: 'sms', number: S.int32 },
    { kind: 'push', device: S.string, silent: S.boolean },
  ]),
  wide: S.schema(
    Object.fromEntries(WIDE.map(({ key, isText }) => [key, S.optional(isText ? S.string : S.number)])),
  ),
};

const types = { string: S.string, number: S.number, boolean: S.boolean, strings: S.array(S.string) };

export default {
  ...Object.fromEntries(
    Object.entries(SCHEMAS).map(([name, schema]) => [
      name,
      (direction) => S.parseOrThrow(direction === 'fromMap' ? schema : S.reverse(schema)),
    ]),
  ),
  describe: (fields) =>
    S.schema(
      Object.fromEntries(
        fields.map(({ key, type, required }) => [key, required ? types[type] : S.optional(types[type])]),
      ),
    ),
  compile: (schema) => S.parseOrThrow(schema),
};
