// What both engines work out about a type before they run it, so that they decide alike.
import { childrenOf, convertingParts, deref, leadingTo, reachable, sameValueTypes } from '../model/graph.ts';
import { isConverted, isIntegerScalar } from '../model/scalars.ts';
import type { Direction, MapType, Type } from '../model/types.ts';
import { overlaps } from '../model/unions.ts';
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

function isFork(type: Type): boolean {
  if (type.node === 'all') return type.rules.length > 0;
  return type.node === 'union' && (overlaps(type, 'fromMap') || overlaps(type, 'toMap'));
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

export class Plan {
  readonly types: ReadonlySet<Type>;
  readonly settings: Settings;
  readonly modes: Readonly<Record<Direction, Mode>>;
  /** Forks with further forks down two branches. Left alone, they take exponential time. */
  readonly memoized: ReadonlySet<Type> = NONE;
  /** The types whose verdict depends on the key of their value. */
  readonly keyed: ReadonlySet<Type>;
  #changing: ReadonlySet<Type> | undefined;

  constructor(roots: readonly Type[], settings: Settings) {
    this.types = reachable(roots);
    this.settings = settings;
    const shared = { copy: settings.copy, rejectUnknown: settings.unknownKeys === 'reject' };
    this.modes = { fromMap: { direction: 'fromMap', ...shared }, toMap: { direction: 'toMap', ...shared } };
    this.keyed = leadingTo(this.types, (type) => type.node === 'key', sameValueTypes);
    const forking = leadingTo(this.types, isFork);
    if (forking.size > 0) {
      const forksTwice = (type: Type): boolean =>
        childrenOf(type).filter((part) => forking.has(part)).length > 1;
      this.memoized = new Set([...forking].filter((type) => isFork(type) && forksTwice(type)));
    }
  }

  /** Whether a container of this type is handed on as it is. */
  passesOn(type: Type, mode: Mode): boolean {
    if (mode.copy) return false;
    this.#changing ??= leadingTo(this.types, changesValue, convertingParts);
    return !this.#changing.has(type);
  }
}

/** Whether a map's keys are read as numbers before they are checked. The 64-bit scalars read text themselves. */
export function hasNumberKeys(map: MapType): boolean {
  const key = deref(map.key);
  return key.node === 'scalar' && isIntegerScalar(key.scalar) && !isConverted(key.scalar);
}

export function hasContainers(values: readonly unknown[]): boolean {
  return values.some((value) => typeof value === 'object' && value !== null);
}
