// A type may be written by hand, or come from JSON, so its form is checked before an engine trusts it.
import { isType } from './common.ts';
import { messageOf, PluginError } from './error.ts';
import { childrenOf } from './graph.ts';
import { describeValue, quote } from './issue.ts';
import { NUMBERS } from './scalars.ts';
import type { Type } from './types.ts';

const OTHER_SCALARS = ['string', 'bool', 'int64', 'uint64', 'datetime', 'nanoseconds', 'duration', 'bytes'];
const { isArray } = Array;

/** What a node lacks, its parts aside. */
function lackOf(type: Type): string | false {
  switch (type.node) {
    case 'scalar':
      return !Object.hasOwn(NUMBERS, type.scalar) && !OTHER_SCALARS.includes(type.scalar) && 'a known scalar';
    case 'enum':
      return !isArray(type.values) && 'a list of values';
    case 'struct': {
      const isWhole =
        isArray(type.fields) &&
        type.fields.every((field) => typeof field?.name === 'string' && typeof field.key === 'string');
      return !isWhole && 'a list of fields, each with a name and a key';
    }
    case 'union':
      return !isArray(type.variants) && 'a list of variants';
    case 'all':
      return !isArray(type.rules) && 'a list of rules';
    case 'ref':
      return typeof type.resolve !== 'function' && 'a resolve function';
    default:
      return (
        !['any', 'list', 'map', 'nullable', 'not', 'key', 'custom'].includes(type.node) &&
        'a kind that plugbound knows'
      );
  }
}

/** Throws `INVALID_SCHEMA` unless every node is well formed. */
export function refuseMalformed(root: Type): void {
  const types = new Set([root]);
  try {
    for (const type of types) {
      const lack = lackOf(type);
      if (lack) throw new TypeError(`the node ${quote(type.node)} must have ${lack}`);
      for (const part of childrenOf(type)) {
        if (!isType(part))
          throw new TypeError(`the node ${quote(type.node)} holds ${describeValue(part)} in place of a type`);
        types.add(part);
      }
    }
  } catch (cause) {
    throw new PluginError('INVALID_SCHEMA', `Invalid type: ${messageOf(cause)}`, { cause });
  }
}
