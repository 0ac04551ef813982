// Quick proofs that two atoms have no value in common. They look one level deep.
import { isNever } from '../model/common.ts';
import { deref } from '../model/graph.ts';
import { Kind, kindOf, kindsOf } from '../model/kinds.ts';
import type { Json, Type } from '../model/types.ts';
import { isAmong } from '../values/json.ts';
import type { Atom, ListAtom, LiteralAtom, Member, ObjectAtom } from './atoms.ts';
import { between, holds, intersect, isEmpty, type Range } from './ranges.ts';

/** Whether the first atom's maps are known to lack a key that it does not declare. */
type Lacks = (atom: ObjectAtom, key: string) => boolean;

export function hasLiteral({ values }: LiteralAtom, value: unknown): boolean {
  return typeof value === 'object' && value !== null
    ? isAmong(value, [...values])
    : values.has(value as Json);
}

export function literalsOf(type: Type): readonly Json[] | undefined {
  let target = deref(type);
  while (target.node === 'custom' || target.node === 'all') target = deref(target.base);
  return target.node === 'enum' ? target.values : undefined;
}

export function itemAt({ list }: ListAtom, index: number): Type {
  return list.prefix?.[index] ?? list.element;
}

/** A position that takes nothing ends a list. */
export function lengthOf({ list }: ListAtom): Range {
  const end = [...(list.prefix ?? []), list.element].findIndex((item) => isNever(deref(item)));
  return between(list.minItems, Math.min(list.maxItems ?? Infinity, end < 0 ? Infinity : end));
}

function typesApart(a: Type, b: Type): boolean {
  const [ours, theirs] = [literalsOf(a), literalsOf(b)];
  if (ours && theirs) return !ours.some((value) => isAmong(value, theirs));
  return (kindsOf(a, 'fromMap') & kindsOf(b, 'fromMap') & ~Kind.other) === 0;
}

function membersApart(a: Member, b: Member): boolean {
  const takesNull = (member: Member): boolean =>
    member.nullIsAbsent || (kindsOf(member.type, 'fromMap') & kindOf(null)) !== 0;
  const meetInNull = (a.nullIsAbsent || b.nullIsAbsent) && takesNull(a) && takesNull(b);
  return (a.required || b.required) && !meetInNull && typesApart(a.type, b.type);
}

/** Whether a key tells the two apart by its literal values, as a union's tag does. */
export function tagsDiffer(a: ObjectAtom, b: ObjectAtom): boolean {
  for (const [key, ours] of a.members) {
    const theirs = b.members.get(key);
    if (theirs && literalsOf(ours.type) && literalsOf(theirs.type) && membersApart(ours, theirs)) return true;
  }
  return false;
}

function objectsApart(a: ObjectAtom, b: ObjectAtom, lacks: Lacks | undefined): boolean {
  for (const [key, ours] of a.members) {
    const theirs = b.members.get(key);
    if (theirs ? membersApart(ours, theirs) : ours.required && isNever(b.other)) return true;
  }
  for (const [key, theirs] of b.members) {
    if (theirs.required && !a.members.has(key) && (isNever(a.other) || lacks?.(a, key))) return true;
  }
  return false;
}

function literalsApart(a: LiteralAtom, b: Atom): boolean {
  for (const value of a.values) {
    const mayMeet =
      b.form === 'literals' ? hasLiteral(b, value) : b.form !== 'number' || holds(b.range, value as number);
    if (mayMeet) return false;
  }
  return true;
}

const miss = (a: Range, b: Range): boolean => isEmpty(intersect(a, b));

export function areApart(a: Atom, b: Atom, lacks?: Lacks): boolean {
  if (a.kind !== b.kind) return true;
  if (a.form === 'literals') return literalsApart(a, b);
  if (b.form === 'literals') return literalsApart(b, a);
  if (a.form === 'number' && b.form === 'number') return miss(a.range, b.range);
  if (a.form === 'object' && b.form === 'object') return objectsApart(a, b, lacks);
  if (a.form === 'text' && b.form === 'text') {
    if (a.range && b.range && a.format === b.format && miss(a.range, b.range)) return true;
    return miss(a.length, b.length);
  }
  if (a.form !== 'list' || b.form !== 'list') return false;
  const lengths = intersect(lengthOf(a), lengthOf(b));
  return isEmpty(lengths) || (lengths.min > 0 && typesApart(itemAt(a, 0), itemAt(b, 0)));
}
