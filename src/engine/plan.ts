// What both engines work out about a type before they run it, so that they decide alike.
import { childrenOf, convertingParts, deref, leadingTo, reachable, sameValueTypes } from '../model/graph.ts';
import { sourceName } from '../model/kinds.ts';
import { isConverted, isIntegerScalar } from '../model/scalars.ts';
import type { Direction, Field, ListType, MapType, Type } from '../model/types.ts';
import { overlaps, sharesContainers } from '../model/unions.ts';
import type { Settings } from './options.ts';

/** One way of running a type. Engines keep their steps per mode, and compare modes by identity. */
export interface Mode {
  readonly direction: Direction;
  readonly copy: boolean;
  readonly rejectUnknown: boolean;
}

/** For a verdict on a map whose result nobody reads: rules, `not`, keys. */
export const JUDGE: Mode = { direction: 'fromMap', copy: false, rejectUnknown: false };

const NONE: ReadonlySet<Type> = new Set();

function modesOf(copy: boolean, rejectUnknown: boolean): Plan['modes'] {
  return {
    fromMap: { direction: 'fromMap', copy, rejectUnknown },
    toMap: { direction: 'toMap', copy, rejectUnknown },
  };
}

function isFork(type: Type): boolean {
  if (type.node === 'all') return type.rules.length > 0;
  if (type.node === 'list') return type.contains !== undefined;
  return type.node === 'union' && (overlaps(type, 'fromMap') || overlaps(type, 'toMap'));
}

/** A type that is no larger when written out in full is sooner run again than remembered. */
const MAX_RERUN = 2000;

/** How many nodes a type has when it is written out in full. One that is recursive or very deep has no end. */
function weightOf(type: Type, known: Map<Type, number>, depth = 0): number {
  let weight = known.get(type);
  if (weight !== undefined || depth > 200) return weight ?? Infinity;
  known.set(type, Infinity);
  // A host's own function may cost anything.
  if (type.node === 'custom' && type.annotations?.format === undefined) return Infinity;
  weight = childrenOf(type).reduce((sum, part) => sum + weightOf(part, known, depth + 1), 1);
  known.set(type, weight);
  return weight;
}

/** The unions in which the choice of a variant can cost a key, at any depth. */
function lossyUnions(types: ReadonlySet<Type>): ReadonlySet<Type> {
  const choices = [...types].filter((type) => type.node === 'union' && sharesContainers(type));
  if (choices.length === 0) return NONE;
  const stripping = leadingTo(types, (type) => type.node === 'struct' && !type.rest, convertingParts);
  // An exclusive union could pass only because unknown keys rule out its second match.
  const exclusive = leadingTo(
    types,
    (type) => type.node === 'union' && type.exclusive === true,
    convertingParts,
  );
  return new Set(choices.filter((type) => stripping.has(type) && !exclusive.has(type)));
}

/** Whether this node itself makes a result that differs from its argument. */
function changesValue(type: Type): boolean {
  switch (type.node) {
    case 'scalar':
      return isConverted(type.scalar);
    case 'struct':
      return (
        !type.rest || type.fields.some((field) => field.key !== field.name || field.default !== undefined)
      );
    case 'custom':
      return type.fromMap !== undefined || type.toMap !== undefined;
    default:
      return false;
  }
}

/** A custom function may be given a container, which must then be built even for a verdict. */
function takesConverted(type: Type): boolean {
  return type.node === 'custom' && type.fromMap !== undefined && deref(type.base).node !== 'scalar';
}

export class Plan {
  readonly types: ReadonlySet<Type>;
  readonly settings: Settings;
  readonly modes: Readonly<Record<Direction, Mode>>;
  /** Forks with further forks down two branches. Left alone, they take exponential time. */
  readonly memoized: ReadonlySet<Type> = NONE;
  /** The types whose verdict depends on the key of their value. */
  readonly keyed: ReadonlySet<Type>;
  readonly #lossy: ReadonlySet<Type>;
  readonly #feedsCustom: boolean;
  readonly #declared: Partial<Record<Direction, readonly string[]>> = {};
  #exactModes: Plan['modes'] | undefined;
  #changing: ReadonlySet<Type> | undefined;

  constructor(roots: readonly Type[], settings: Settings) {
    this.types = reachable(roots);
    this.settings = settings;
    const rejects = settings.unknownKeys === 'reject';
    const modes = modesOf(settings.copy, rejects);
    this.#feedsCustom = [...this.types].some(takesConverted);
    const judges = settings.verdictOnly && !rejects && !this.#feedsCustom;
    this.modes = judges ? { ...modes, fromMap: JUDGE } : modes;
    this.#lossy = rejects || judges ? NONE : lossyUnions(this.types);
    this.keyed = leadingTo(this.types, (type) => type.node === 'key', sameValueTypes);
    const weights = new Map<Type, number>();
    const forking = leadingTo(this.types, (type) => isFork(type) && weightOf(type, weights) > MAX_RERUN);
    if (forking.size > 0) {
      // A lossy union goes down each branch twice.
      const forksTwice = (type: Type): boolean =>
        childrenOf(type).filter((part) => forking.has(part)).length > (this.#lossy.has(type) ? 0 : 1);
      this.memoized = new Set([...forking].filter((type) => isFork(type) && forksTwice(type)));
    }
  }

  /** The mode in which a union first looks for a variant that drops no key at all, where it has to. */
  exactMode(union: Type, mode: Mode): Mode | undefined {
    if (mode !== this.modes[mode.direction] || !this.#lossy.has(union)) return undefined;
    return (this.#exactModes ??= modesOf(mode.copy, true))[mode.direction];
  }

  /** In an exact mode, the fields that a variant may have. An instance's getter is a key only if it is one of these. */
  declaredIn(mode: Mode): readonly string[] | undefined {
    if (mode !== this.#exactModes?.[mode.direction]) return undefined;
    const fieldsOf = (type: Type): readonly Field[] => (type.node === 'struct' ? type.fields : []);
    return (this.#declared[mode.direction] ??= [
      ...new Set(
        [...reachable(this.#lossy)].flatMap(fieldsOf).map((field) => sourceName(field, mode.direction)),
      ),
    ]);
  }

  /** Whether a container of this type is handed on as it is. */
  passesOn(type: Type, mode: Mode): boolean {
    return !mode.copy && ((mode === JUDGE && !this.#feedsCustom) || !this.changes(type));
  }

  changes(type: Type): boolean {
    return (this.#changing ??= leadingTo(this.types, changesValue, convertingParts)).has(type);
  }
}

/** Whether a map's keys are read as numbers before they are checked. The 64-bit scalars read text themselves. */
export function hasNumberKeys(map: MapType): boolean {
  const key = deref(map.key);
  return key.node === 'scalar' && isIntegerScalar(key.scalar) && !isConverted(key.scalar);
}

/** Whether an object that has this key is meant for its struct. A Map has a size too, and bytes have a length. */
export const isTelling = (key: string): boolean => key !== 'size' && key !== 'length';

/** Whether a promise or a Map is refused for lacking this field. */
export const refusesOpaque = (field: Field, direction: Direction): boolean =>
  field.required && isTelling(sourceName(field, direction));

export type Bounds = Pick<ListType, 'minItems' | 'maxItems'>;

export function containsBounds({ minContains = 1, maxContains }: ListType): Bounds {
  return { minItems: minContains, maxItems: maxContains };
}

export function hasContainers(values: readonly unknown[]): boolean {
  return values.some((value) => typeof value === 'object' && value !== null);
}
