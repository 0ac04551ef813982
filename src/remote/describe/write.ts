import { detailsOf } from '../../model/meta.ts';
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

/** The types that a config has, and the calls have not. */
function configOnly({ config }: RegisteredMeta, sides: readonly Type[]): Set<Type> {
  const [all, shared] = [reachable(config ? [sideOf(config, 'fromMap').type] : []), reachable(sides)];
  return new Set([...all].filter((type) => !shared.has(type)));
}

const spellInfinity = (_: string, value: unknown): unknown =>
  value === Infinity || value === -Infinity ? String(value) : value;

/** The details that hold wherever a plugin runs. */
export function aboutOf(
  meta: RegisteredMeta,
): Omit<RegisteredMeta, 'input' | 'output' | 'config' | 'requires'> {
  const { requires: _, ...about } = detailsOf(meta);
  return about;
}

/**
 * The JSON text that `readDescription` takes. The same meta always gives the same text.
 *
 * `requires` and `config` say what a plugin needs of the host that runs it. A server has met those needs, so its
 * callers are not told of them; a default in a config's type may be a secret, too. A guest's host has yet to meet them.
 */
export function writeDescription(meta: RegisteredMeta, { isGuest = false } = {}): string {
  const { package: packageName, imports, types } = meta as Partial<Schema>;
  const [input, output] = [sideOf(meta.input, 'fromMap'), sideOf(meta.output, 'toMap')];
  const config = isGuest && meta.config !== undefined ? sideOf(meta.config, 'fromMap') : undefined;
  const sides = [input, output, ...(config ? [config] : [])].map(({ type }) => type);
  const hidden = isGuest || !types ? undefined : configOnly(meta, sides);
  const named = types && Object.entries(types).filter(([, type]) => !hidden?.has(type));
  const positions = positionsOf([...sides, ...(named ?? []).map(([, type]) => type)]);
  const at = (type: Type): number => positions.get(type) ?? -1;
  const hasContains = [...positions.keys()].some((type) => type.node === 'list' && type.contains);
  const written = {
    format: meta.stream || hasContains ? FORMAT : FIRST_FORMAT,
    ...aboutOf(meta),
    ...{ package: packageName, imports, requires: isGuest ? meta.requires : undefined },
    types: named?.map(([typeName, type]) => [typeName, at(type)]),
    input: { ...input, type: at(input.type) },
    output: { ...output, type: at(output.type) },
    config: config && { ...config, type: at(config.type) },
    nodes: [...positions.keys()].map((type) => writeNode(type, at)),
  };
  return JSON.stringify(written, spellInfinity);
}

/** Whether every release can read a text of `writeDescription`. */
export const isFirstFormat = (description: string): boolean =>
  description.startsWith(`{"format":${FIRST_FORMAT},`);
