// Structs and maps, key by key.
import { isNever, NEVER, NULL } from '../model/common.ts';
import { Kind, kindsOf } from '../model/kinds.ts';
import type { Type } from '../model/types.ts';
import { jsonEqual } from '../values/json.ts';
import type { Member, ObjectAtom } from './atoms.ts';
import type { Comparison } from './comparison.ts';
import { at, EVERY, finding, Level, unless, type Goal } from './goals.ts';
import { compareSizes } from './lists.ts';
import { between, intersect, isWithin } from './ranges.ts';
import { noteChange, shapeWords } from './words.ts';

type Slot = Pick<Member, 'type' | 'nullIsAbsent'>;

const nullables = new WeakMap<Type, Type>();

function orNull(element: Type): Type {
  const type = nullables.get(element) ?? { node: 'nullable', element };
  nullables.set(element, type);
  return type;
}

const slotOf = (type: Type): Slot => ({ type, nullIsAbsent: false });

/** The type of the members that `from` does not name. What a struct drops, it never gives. */
const otherOf = (c: Comparison, from: ObjectAtom): Type =>
  c.side === 'output' && from.others === 'dropped' ? NEVER : from.other;

function compareValues(c: Comparison, from: Slot, to: Slot, isNullMoot = false): Goal[] {
  if (to.nullIsAbsent && kindsOf(from.type, 'fromMap') & Kind.null) {
    return [
      c.types(from.type, orNull(to.type)),
      finding(Level.compatible, 'null was a value, and now counts as absent'),
    ];
  }
  const goals = [c.types(from.type, to.type)];
  if (isNullMoot || from.nullIsAbsent === to.nullIsAbsent) return goals;
  if (to.nullIsAbsent) goals.push(finding(Level.compatible, 'now also takes null, as absent'));
  // A contract hands its plugins the map without such a null.
  else if (!(c.tools.isFit && c.side === 'input')) {
    const message = 'no longer takes null, which counted as absent';
    goals.push({ parts: [c.as('exact').types(NULL, to.type)], silent: true, message });
  }
  return goals;
}

function compareNotes(c: Comparison, from: Member, to: Member): Goal[] {
  const [older, newer] = c.inOrder(from, to);
  const isSameDefault = jsonEqual(older.default, newer.default);
  const notes: [number, string | undefined][] = [
    // A caller that leaves the field out gets other behaviour, though the call still passes.
    [
      c.side === 'input' ? Level.compatible : Level.cosmetic,
      isSameDefault ? undefined : noteChange('default', older.default, newer.default),
    ],
    [Level.cosmetic, noteChange('description', older.description, newer.description)],
    [Level.cosmetic, deprecation(older.deprecated, newer.deprecated)],
  ];
  return notes.flatMap(([level, message]) => (message === undefined ? [] : [finding(level, message)]));
}

function deprecation(older: Member['deprecated'], newer: Member['deprecated']): string | undefined {
  if (older && newer) return noteChange('deprecation note', older, newer);
  if (newer) return newer === true ? 'is now deprecated' : `is now deprecated: ${JSON.stringify(newer)}`;
  return older ? 'is no longer deprecated' : undefined;
}

function inBoth(c: Comparison, from: Member, to: Member): Goal[] {
  const goals = [...compareValues(c, from, to, from.required || to.required), ...compareNotes(c, from, to)];
  if (from.required === to.required) return goals;
  const present = c.side === 'output' ? 'always present' : 'required';
  const words = (member: Member): string => (member.required ? present : 'optional');
  return [
    finding(to.required ? Level.breaking : Level.compatible, c.changed(words(from), words(to))),
    ...goals,
  ];
}

/** A member that only `from` names. */
function onlyInFrom(c: Comparison, member: Member, to: ObjectAtom): Goal[] {
  const isOutput = c.side === 'output';
  if (to.others !== 'declared' || isNever(to.other)) {
    if (c.tools.isFit) return isNever(to.other) ? [finding(Level.breaking, c.uncovered('this key'))] : [];
    if (c.side === 'input')
      return [finding(Level.lost, 'was removed or renamed, so callers can no longer send it')];
    return isNever(to.other)
      ? [finding(Level.breaking, 'is new, and the old version promised no other keys')]
      : [finding(isOutput ? Level.compatible : Level.none, 'is a new field')];
  }
  const isKey = c.tools.judge.type(to.key, member.key);
  if (!isKey) return [finding(isKey === false ? Level.breaking : Level.undecided, c.uncovered('this key'))];
  const moved = finding(Level.compatible, c.changed('a field', 'one of any number of keys'));
  return [...compareValues(c, member, slotOf(to.other)), moved];
}

/** A member that only `to` names. */
function onlyInTo(c: Comparison, from: ObjectAtom, member: Member): Goal[] {
  const other = otherOf(c, from);
  const isOpen = !isNever(other) && c.tools.judge.type(from.key, member.key) !== false;
  if (c.tools.isFit && member.required) return [finding(Level.breaking, c.changed('missing', 'required'))];
  if (c.side === 'output') {
    if (c.tools.isFit && (!isOpen || from.others !== 'declared')) return [];
    if (!isOpen || from.others !== 'declared')
      return [finding(Level.lost, 'was removed or renamed, so callers no longer get it')];
    if (member.required) return [finding(Level.breaking, 'was always present, is now optional')];
  } else if (member.required) return [finding(Level.breaking, 'is a new required field')];
  else if (!isOpen || c.lacks(from, member.key))
    return [finding(Level.compatible, 'is a new optional field')];
  else if (c.side === 'input' && from.others !== 'declared') {
    return [finding(Level.undecided, 'is a new field, but the old version already had a rule for this key')];
  }
  return compareValues(c, slotOf(other), member);
}

function compareOthers(c: Comparison, from: ObjectAtom, to: ObjectAtom): Goal[] {
  const other = otherOf(c, from);
  const words = 'keys other than its fields';
  if (isNever(other)) {
    const isOpen =
      c.side !== 'output' || to.others === 'declared' || (to.others === 'kept' && from.others === 'declared');
    return isOpen && !isNever(to.other) ? [finding(Level.compatible, c.spare(words))] : [];
  }
  if (isNever(to.other)) return [finding(Level.breaking, c.uncovered(words))];
  if (c.side === 'input' && from.others === 'declared' && to.others === 'dropped' && !c.tools.isFit) {
    return [finding(Level.breaking, `took ${words}, and now drops them`)];
  }
  const goals = [at(EVERY, c.types(other, to.other))];
  if (c.tools.isSame(from.key, to.key)) return goals;
  const keyWords = (atom: ObjectAtom): string => shapeWords(c.tools.shapes.of(atom.key, 'takes'));
  const message = `each key ${c.changed(keyWords(from), keyWords(to))}`;
  const keys = c.as('keys');
  const fits: Goal = { parts: [keys.types(from.key, to.key)], silent: true, message };
  return [...goals, fits, unless([keys.types(to.key, from.key)], message, () => Level.compatible)];
}

function compareCounts(c: Comparison, from: ObjectAtom, to: ObjectAtom): Goal[] {
  const required = [...from.members.values()].filter((member) => member.required).length;
  const size = intersect(
    from.size,
    between(required, isNever(otherOf(c, from)) ? from.members.size : Infinity),
  );
  return compareSizes(c, isWithin(from.size, to.size) ? from.size : size, to.size, 'key');
}

export function compareObjects(c: Comparison, from: ObjectAtom, to: ObjectAtom): Goal[] {
  const goals: Goal[] = [];
  for (const [key, member] of from.members) {
    const twin = to.members.get(key);
    goals.push(at(key, ...(twin ? inBoth(c, member, twin) : onlyInFrom(c, member, to))));
  }
  for (const [key, member] of to.members) {
    if (!from.members.has(key)) goals.push(at(key, ...onlyInTo(c, from, member)));
  }
  c.tools.budget.spend(goals.length * 4);
  return [...goals, ...compareOthers(c, from, to), ...compareCounts(c, from, to)];
}
