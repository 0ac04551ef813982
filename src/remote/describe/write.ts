import type { TypeSource } from '../../formats/infer.ts';
import { foreignSchema, isDescriptionOnly } from '../../formats/sources.ts';
import { toType } from '../../formats/type-source.ts';
import { ANY } from '../../model/common.ts';
import { childrenOf, reachable } from '../../model/graph.ts';
import type { Schema } from '../../model/meta.ts';
import type { Direction, Type } from '../../model/types.ts';
import type { RegisteredMeta } from '../../plugin/types.ts';
import { FIRST_FORMAT, FORMAT, type WireNode } from './format.ts';

interface Side {
  readonly type: Type;
  readonly descriptionOnly: boolean;
}

const runsCode = (type: Type): boolean =>
  type.node === 'custom' && (type.fromMap ?? type.toMap) !== undefined;

export function sideOf(source: TypeSource, direction: Direction): Side {
  if (!foreignSchema(source)) {
    const type = toType(source, direction);
    return { type, descriptionOnly: isDescriptionOnly(source) || [...reachable([type])].some(runsCode) };
  }
  try {
    return { type: toType(source, direction), descriptionOnly: true };
  } catch {
    // A schema that cannot describe itself still judges every call.
    return { type: ANY, descriptionOnly: true };
  }
}

/** A position for each type, after those of its parts. A ref waits for nothing, and so breaks every cycle. */
function positionsOf(roots: readonly Type[]): Map<Type, number> {
  const positions = new Map<Type, number>();
  const opened = new Set<Type>();
  const stack = [...reachable(roots)];
  for (let type = stack.pop(); type; type = stack.pop()) {
    if (positions.has(type)) continue;
    if (type.node === 'ref' || opened.has(type)) {
      positions.set(type, positions.size);
    } else {
      opened.add(type);
      for (const next of [type, ...childrenOf(type)]) stack.push(next);
    }
  }
  return positions;
}

function writeNode(type: Type, at: (type: Type) => number): WireNode {
  switch (type.node) {
    case 'any':
    case 'scalar':
      return type;
    case 'enum':
      return { ...type, values: [...type.values] };
    case 'list':
      return {
        ...type,
        prefix: type.prefix?.map(at),
        element: at(type.element),
        contains: type.contains && at(type.contains),
      };
    case 'map':
      return { ...type, key: at(type.key), element: at(type.element) };
    case 'struct': {
      const fields = type.fields.map((field) => ({ ...field, type: at(field.type) }));
      return { ...type, fields, rest: type.rest && at(type.rest) };
    }
    case 'nullable':
    case 'not':
    case 'key':
      return { ...type, element: at(type.element) };
    case 'union':
      return { ...type, variants: type.variants.map(at) };
    case 'all':
      return { ...type, base: at(type.base), rules: type.rules.map(at) };
    case 'ref':
      return { ...type, target: at(type.resolve()) };
    case 'custom':
      return { ...type, base: at(type.base) };
  }
}

const spellInfinity = (_: string, value: unknown): unknown =>
  value === Infinity || value === -Infinity ? String(value) : value;

/** The JSON text that `readDescription` takes. The same meta always gives the same text. */
export function writeDescription(meta: RegisteredMeta): string {
  const { name, version, description, author, tags, timeoutMs, idempotent } = meta;
  const { package: packageName, imports, types } = meta as Partial<Schema>;
  const [input, output] = [sideOf(meta.input, 'fromMap'), sideOf(meta.output, 'toMap')];
  const named = types && Object.entries(types);
  const positions = positionsOf([input.type, output.type, ...(named ?? []).map(([, type]) => type)]);
  const at = (type: Type): number => positions.get(type) ?? -1;
  const written = {
    format: [...positions.keys()].some((type) => type.node === 'list' && type.contains)
      ? FORMAT
      : FIRST_FORMAT,
    ...{ name, version, description, author, tags, timeoutMs, idempotent, package: packageName, imports },
    types: named?.map(([typeName, type]) => [typeName, at(type)]),
    input: { ...input, type: at(input.type) },
    output: { ...output, type: at(output.type) },
    nodes: [...positions.keys()].map((type) => writeNode(type, at)),
  };
  return JSON.stringify(written, spellInfinity);
}
