// What a Zod schema is made of.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { $ZodCheck, $ZodLazy, $ZodType } from 'zod/v4/core';
import { PluginError } from '../../../model/error.ts';
import type { Members } from '../../../values/objects.ts';
import { unicodePattern } from '../../../values/unicode-pattern.ts';
import { standingOf } from './versions.ts';

/** A lazy schema may make a new one at each level, without end. */
const MAX_PARTS = 20_000;
const MAX_LEVELS = 400;

/** Where definitions keep the schemas inside them, `shape` and a lazy one's target aside. */
export const PART_KEYS = [
  'element',
  'items',
  'rest',
  'catchall',
  'keyType',
  'valueType',
  'options',
  'left',
  'right',
  'innerType',
  'in',
  'out',
] as const;

const CONTAINERS = new Set(['object', 'array', 'tuple', 'record', 'map', 'set']);

export interface Tree {
  /** Each schema within, with the schemas right inside it. */
  readonly parts: ReadonlyMap<$ZodType, readonly $ZodType[]>;
  /** False where the walk gave up, so that nothing is sure of the rest. */
  readonly isComplete: boolean;
  /** How many containers can nest; infinite for a recursive schema. */
  readonly height: number;
  /** How many schemas it would have if none were shared. */
  readonly size: number;
}

export type Way = 'forward' | 'backward';

export function defOf(schema: $ZodType | $ZodCheck<never>): Members {
  return schema._zod.def as unknown as Members;
}

export function isZod(schema: StandardSchemaV1): schema is StandardSchemaV1 & $ZodType {
  return '_zod' in schema;
}

export function isSchema(value: unknown): value is $ZodType {
  return typeof value === 'object' && value !== null && '_zod' in value;
}

/** A format such as `z.email()`, and `z.custom()`, is its own first check. */
export function checksOf(schema: $ZodType): readonly $ZodCheck<never>[] {
  const added = schema._zod.def.checks ?? [];
  return (schema._zod.traits as Set<string> | undefined)?.has('$ZodCheck')
    ? [schema as unknown as $ZodCheck<never>, ...added]
    : added;
}

function partsOf(schema: $ZodType): $ZodType[] {
  const def = defOf(schema);
  if (def.type === 'lazy') return [(schema as $ZodLazy)._zod.innerType];
  const fields = def.type === 'object' ? Object.values(def.shape as Members) : [];
  return [...fields, ...PART_KEYS.flatMap((key) => def[key])].filter(isSchema);
}

const trees = new WeakMap<$ZodType, Tree>();

export function treeOf(root: $ZodType): Tree {
  const known = trees.get(root);
  if (known) return known;
  const parts = new Map<$ZodType, readonly $ZodType[]>();
  const measures = new Map<$ZodType, { height: number; size: number }>();
  let isComplete = true;

  function measure(schema: $ZodType, level: number): { height: number; size: number } {
    if (parts.size > MAX_PARTS || level > MAX_LEVELS) isComplete = false;
    if (parts.has(schema) || !isComplete) return measures.get(schema) ?? { height: Infinity, size: 1 };
    const inner = partsOf(schema);
    parts.set(schema, inner);
    const own = { height: 0, size: 1 };
    for (const part of inner) {
      const { height, size } = measure(part, level + 1);
      own.height = Math.max(own.height, height);
      own.size += size;
    }
    if (CONTAINERS.has(schema._zod.def.type)) own.height++;
    measures.set(schema, own);
    return own;
  }

  let tree: Tree;
  try {
    tree = { ...measure(root, 0), parts, isComplete };
  } catch (thrown) {
    // A later Zod may keep its parts elsewhere.
    if (standingOf(root) !== 'unknown') throw thrown;
    tree = { parts: new Map(), isComplete: false, height: Infinity, size: 1 };
  }
  trees.set(root, tree);
  return tree;
}

export function hasPart(tree: Tree, isWanted: (schema: $ZodType) => boolean): boolean {
  return [...tree.parts.keys()].some(isWanted);
}

/** The wanted schemas, and those that have one somewhere within. */
export function leadingTo({ parts }: Tree, isWanted: (schema: $ZodType) => boolean): Set<$ZodType> {
  const found = new Set([...parts.keys()].filter(isWanted));
  for (let before = 0; before < found.size;) {
    before = found.size;
    // Parts come after their owners, so backwards most are settled in one round.
    for (const [schema, inner] of [...parts].reverse())
      if (inner.some((part) => found.has(part))) found.add(schema);
  }
  return found;
}

export const takesNothing = ({ _zod: { def } }: $ZodType): boolean =>
  def.type === 'void' || def.type === 'undefined';

/** Whether the map that it takes may hold what JSON cannot. A codec's date is on the plugin's side. */
export function hasValuesBeyondJson(root: $ZodType): boolean {
  const { parts } = treeOf(root);
  const onMapSide = new Set(parts.has(root) ? [root] : []);
  for (const schema of onMapSide) {
    const { type, coerce, in: first } = defOf(schema);
    if ((type === 'date' || type === 'bigint') && !coerce) return true;
    for (const part of type === 'pipe' ? [first as $ZodType] : (parts.get(schema) ?? [])) onMapSide.add(part);
  }
  return parts.has(root) && takesNothing(root);
}

/** Those of `.regex()`. Zod's own formats are linear. */
export function patternsOf({ parts }: Tree): string[] {
  return [...parts.keys()]
    .flatMap((schema) => schema._zod.def.checks ?? [])
    .flatMap((check) => {
      const { format, pattern } = defOf(check);
      return (format === 'regex' && pattern instanceof RegExp && unicodePattern(pattern.source)) || [];
    });
}

const NEUTRAL = new Set([
  ...CONTAINERS,
  ...['union', 'intersection', 'optional', 'nullable', 'nonoptional', 'lazy', 'custom'],
  ...['string', 'number', 'boolean', 'bigint', 'date', 'nan', 'enum', 'literal', 'template_literal'],
  ...['null', 'undefined', 'void', 'never', 'any', 'unknown', 'symbol', 'file'],
]);

/** Whether encoding does just what parsing does. */
export function isDirectionNeutral(tree: Tree): boolean {
  const hasDirection = (schema: $ZodType): boolean =>
    !NEUTRAL.has(schema._zod.def.type) ||
    defOf(schema).coerce === true ||
    checksOf(schema).some((check) => check._zod.def.check === 'overwrite');
  return tree.isComplete && !hasPart(tree, hasDirection);
}

/** Throws `INVALID_SCHEMA` for a schema that cannot encode. */
export function refuseOneWay(tree: Tree): void {
  if (!hasPart(tree, ({ _zod: { def } }) => def.type === 'transform' || def.type === 'success')) return;
  const message =
    'This Zod schema cannot encode an output, since .transform() and z.preprocess() only run forwards: use z.codec()';
  throw new PluginError('INVALID_SCHEMA', message);
}
