import { convertingParts, leadingTo, reachable } from '../model/graph.ts';
import { isConverted } from '../model/scalars.ts';
import type { Type } from '../model/types.ts';
import * as helpers from './helpers.ts';
import { CODECS } from './scalar-rules.ts';

function converts(type: Type): boolean {
  if (type.node === 'struct') return type.fields.some(({ name, key }) => name !== key);
  if (type.node === 'custom') return type.fromMap !== undefined || type.toMap !== undefined;
  return type.node === 'scalar' && isConverted(type.scalar);
}

/** Whether a map that this node takes may come out as another. */
function rewrites(type: Type): boolean {
  if (type.node === 'struct') return type.fields.some((field) => field.default !== undefined);
  return type.node === 'scalar' && isConverted(type.scalar);
}

/**
 * The type whose `fromMap` gives a checked map instead of the plugin's value. It is for a map that is on its way out
 * already: reading it and writing it back would convert it twice, and could take another variant of a union.
 */
export function mapSideOf(root: Type): Type {
  const types = reachable([root], convertingParts);
  const converting = leadingTo(types, converts, convertingParts);
  const rewriting = leadingTo(types, rewrites, convertingParts);
  const made = new Map<Type, Type>();

  function sideOf(type: Type): Type {
    if (!converting.has(type)) return type;
    if (!made.has(type)) made.set(type, make(type));
    return made.get(type) as Type;
  }

  function make(type: Type): Type {
    switch (type.node) {
      case 'scalar': {
        const write = helpers[CODECS[type.scalar]?.write as 'writeTime'];
        const fromMap = (value: unknown): unknown => write(value as Date) ?? refuse();
        return { node: 'custom', name: type.scalar, base: type, fromMap };
      }
      case 'struct': {
        const fields = type.fields.map((field) => ({ ...field, name: field.key, type: sideOf(field.type) }));
        return { ...type, fields, rest: type.rest && sideOf(type.rest) };
      }
      case 'list':
        return { ...type, prefix: type.prefix?.map(sideOf), element: sideOf(type.element) };
      case 'map':
      case 'nullable':
        return { ...type, element: sideOf(type.element) };
      case 'union': {
        // A variant that takes the map as it stands comes first. Variants that exclude each other as values may not as maps.
        const variants = type.variants.toSorted(
          (a, b) => Number(rewriting.has(a)) - Number(rewriting.has(b)),
        );
        return { ...type, variants: variants.map(sideOf), exclusive: false };
      }
      case 'all':
        return { ...type, base: sideOf(type.base) };
      case 'custom':
        return { node: 'all', base: sideOf(type.base), rules: [type] };
      case 'ref':
        return { ...type, resolve: () => sideOf(type.resolve()) };
      default:
        return type;
    }
  }

  return sideOf(root);
}

function refuse(): never {
  throw new RangeError('it cannot be written to a map');
}
