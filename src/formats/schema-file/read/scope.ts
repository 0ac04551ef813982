import type { Field, StructType, Type } from '../../../model/types.ts';
import type { Spot } from './spot.ts';

/** A field, and where to report a problem with it. */
export type PlacedField = readonly [Field, Spot];

/** Stands for a type whose problem is reported. It takes anything, so it causes no further complaints. */
export const UNREAD: Type = { node: 'any', expected: 'a type that could not be read' };

export const isUnread = (type: Type): boolean => type.expected === UNREAD.expected;

/** What lies around a type. In a whole schema that is named types, so work that looks into a type may have to wait. */
export interface Scope {
  readonly names: ReadonlyMap<string, Type>;
  /** The type that `change` makes of `base`, once that is finished. */
  derive(base: Type, change: (base: Type) => Type): Type;
  /** Finishes one type. Its parts may still be drafts. */
  settle(type: Type): Type;
  /** For what runs values through types: the engines remember what they learn of a type, so it must be final. */
  judgeLater(check: () => void): void;
  /** The struct with the fields of its parents before its own. */
  extend(struct: StructType, own: readonly PlacedField[], parents: readonly (readonly [Type, Spot])[]): Type;
}

/** Around a definition that stands alone there are no names, so nothing waits. */
export const ALONE: Scope = {
  names: new Map(),
  derive: (base, change) => change(base),
  settle: (type) => type,
  judgeLater: (check) => check(),
  extend(struct, _, parents) {
    for (const [parent, spot] of parents) if (!isUnread(parent)) spot.expect('the name of a struct');
    return parents.length > 0 ? { ...struct, rest: UNREAD } : struct;
  },
};
