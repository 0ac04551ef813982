// Zod reads a promise or a Map as an object without keys. Where no key is required, a forgotten `await` would give `{}`.
import type { $ZodLazy, $ZodType } from 'zod/v4/core';
import { checkMap } from '../../../engine/check.ts';
import { Unconverted, type Convert } from '../../../engine/outcome.ts';
import { isTelling } from '../../../engine/plan.ts';
import { isObject, isOpaque, type Members } from '../../../values/objects.ts';
import { defOf, leadingTo, type Tree, type Way } from './tree.ts';

interface Found {
  readonly value: unknown;
  /** From the inside out. */
  readonly path: (string | number)[];
}

type Search = (value: unknown) => Found | undefined;

const WRAPPERS = new Set(['optional', 'nullable', 'nonoptional', 'default', 'prefault', 'readonly']);
const PRIMITIVES = new Set(['string', 'number', 'boolean', 'bigint', 'null', 'undefined', 'literal', 'enum']);

const shapeOf = (schema: $ZodType): [string, $ZodType][] =>
  Object.entries(defOf(schema).shape as Record<string, $ZodType>);

function requiresNoKey(schema: $ZodType): boolean {
  const mayBeAbsent = ({ _zod: { optin, def } }: $ZodType): boolean =>
    optin !== undefined || def.type === 'any' || def.type === 'unknown';
  return schema._zod.def.type === 'object' && shapeOf(schema).every(([, field]) => mayBeAbsent(field));
}

function firstIn<Key extends string | number>(
  value: Record<Key, unknown>,
  keys: Iterable<Key>,
  searchAt: (key: Key) => Search | undefined,
): Found | undefined {
  for (const key of keys) {
    const found = searchAt(key)?.(value[key]);
    found?.path.push(key);
    if (found) return found;
  }
  return undefined;
}

/** Visits only those parts of a value that lead to an object without a required key. */
function searchOf(root: $ZodType, tree: Tree, way: Way): Search | undefined {
  const wanted = leadingTo(tree, requiresNoKey);
  const made = new Map<unknown, Search | undefined>();

  function within(part: unknown): Search | undefined {
    if (wanted.has(part as $ZodType) && !made.has(part)) {
      // Stands in for the search within itself.
      made.set(part, (value) => made.get(part)?.(value));
      made.set(part, make(part as $ZodType));
    }
    return made.get(part);
  }

  function inObject(schema: $ZodType): Search {
    const shape = shapeOf(schema);
    const keys = requiresNoKey(schema) && shape.map(([key]) => key).filter(isTelling);
    const fields = new Map(shape.map(([key, field]) => [key, within(field)]));
    const leading = [...fields.keys()].filter((key) => fields.get(key));
    const { catchall } = defOf(schema);
    const rest = within(catchall);
    const searchAt = (key: string): Search | undefined => (fields.has(key) ? fields.get(key) : rest);
    return (value) => {
      if (!isObject(value)) return undefined;
      if (keys && isOpaque(value, keys) && !(catchall && Object.keys(value).length > 0))
        return { value, path: [] };
      return firstIn(value, rest ? Object.keys(value) : leading, searchAt);
    };
  }

  /** Only where it is plain which option takes the value, since another may be meant for a Map. */
  function inUnion({ options, discriminator }: Members): Search | undefined {
    const open = (options as $ZodType[]).filter(({ _zod }) => !PRIMITIVES.has(_zod.def.type));
    if (typeof discriminator !== 'string') return open.length === 1 ? within(open[0]) : undefined;
    const byTag = new Map<unknown, Search | undefined>();
    for (const option of open)
      for (const tag of option._zod.propValues?.[discriminator] ?? []) byTag.set(tag, within(option));
    return (value) => (isObject(value) ? byTag.get(value[discriminator])?.(value) : undefined);
  }

  function make(schema: $ZodType): Search | undefined {
    const def = defOf(schema);
    switch (def.type) {
      case 'object':
        return inObject(schema);
      case 'union':
        return inUnion(def);
      case 'array':
      case 'tuple': {
        const items = ((def.items ?? []) as unknown[]).map(within);
        const rest = within(def.element ?? def.rest);
        const searchAt = (index: number): Search | undefined => (index < items.length ? items[index] : rest);
        return (value) => (Array.isArray(value) ? firstIn<number>(value, value.keys(), searchAt) : undefined);
      }
      case 'record': {
        const member = within(def.valueType);
        return (value) => (isObject(value) ? firstIn(value, Object.keys(value), () => member) : undefined);
      }
      case 'intersection': {
        const [left, right] = [within(def.left), within(def.right)];
        return (value) => left?.(value) ?? right?.(value);
      }
      case 'lazy':
        return within((schema as $ZodLazy)._zod.innerType);
      case 'pipe':
        return within(way === 'forward' ? def.in : def.out);
      default:
        return WRAPPERS.has(def.type as string) ? within(def.innerType) : undefined;
    }
  }

  return within(root);
}

export function refusingOpaque(schema: $ZodType, tree: Tree, way: Way, convert: Convert): Convert {
  const search = tree.isComplete ? searchOf(schema, tree, way) : undefined;
  if (!search) return convert;
  return (value) => {
    let found: Found | undefined;
    try {
      found = search(value);
    } catch {
      // A getter has thrown, or the value contains itself: the conversion says so.
    }
    if (!found) return convert(value);
    const path = found.path.reverse();
    const issues = checkMap({ node: 'struct', fields: [] }, found.value);
    return new Unconverted(issues.map((issue) => ({ ...issue, path })));
  };
}
