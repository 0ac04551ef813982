// Compares two types as choices among atoms: each atom of one must be covered by those of the other.
import { describeChoices } from '../model/describe.ts';
import { deref, reachable, sameValueTypes } from '../model/graph.ts';
import { Kind } from '../model/kinds.ts';
import type { Json, Type } from '../model/types.ts';
import { conditionOf } from '../model/unions.ts';
import { areApart, tagsDiffer } from './apart.ts';
import type { Atom, ObjectAtom } from './atoms.ts';
import { COSTLY } from './budget.ts';
import type { Comparison } from './comparison.ts';
import { finding, Level, once, type Goal } from './goals.ts';
import { compareLists } from './lists.ts';
import { compareObjects } from './objects.ts';
import { compareRules, customsFinding, haveSameCustoms, keysOfRules } from './rules.ts';
import { claimsFormat, compareNumbers, compareTexts } from './scalars.ts';
import { atomWords, noteChange, shapeWords, tagWords } from './words.ts';

/** A range of up to this many whole numbers is tried value by value, where no one atom covers it. */
const MAX_LISTED = 256;

/** What the atoms of one pair of types share. */
interface Pairing {
  readonly choices: readonly Atom[];
  /** The choices that some atom was compared with. */
  readonly used: Set<Atom>;
  /** The sentence for an atom, or for some values, that only one of the types holds. */
  readonly say: (way: 'uncovered' | 'spare', atom: Atom, values?: readonly Json[]) => string;
}

function compareForms(c: Comparison, from: Atom, to: Atom): Goal[] {
  if (from.form === 'number' && to.form === 'number') return compareNumbers(c, from, to);
  if (from.form === 'text' && to.form === 'text') return compareTexts(c, from, to);
  if (from.form === 'list' && to.form === 'list') return compareLists(c, from, to);
  return compareObjects(c, from as ObjectAtom, to as ObjectAtom);
}

function compareAtoms(outer: Comparison, from: Atom, to: Atom): Goal {
  outer.tools.budget.spend(COSTLY);
  const isRuled = outer.side === 'input' && from.rules.length > 0;
  const c = isRuled ? outer.as('input', [...outer.ruleKeys, ...keysOfRules(from)]) : outer;
  const customs = haveSameCustoms(from, to) ? [] : [customsFinding([from, to])];
  return { parts: [...compareForms(c, from, to), ...compareRules(c, from, to, coverForRule), ...customs] };
}

function likeness(c: Comparison, a: Atom, b: Atom): number {
  if (a.form !== 'object' || b.form !== 'object') {
    return c.tools.isSame(a.type, b.type) ? 2 : Number(atomWords(a) === atomWords(b));
  }
  c.tools.budget.spend(a.members.size);
  const twins = [...a.members.values()].filter(({ key }) => b.members.has(key));
  const shared = twins.length;
  const unlike = twins.filter(({ key, required }) => b.members.get(key)?.required !== required).length;
  const ratio = (shared - unlike / 4 + 0.1) / (a.members.size + b.members.size - shared + 0.1);
  return ratio === 1 && c.tools.isSame(a.type, b.type) ? 2 : ratio;
}

/** The atoms that may hold a part of `from`, the most alike first. Failing those, the one that it has become. */
function candidatesFor(c: Comparison, from: Atom, choices: readonly Atom[]): Atom[] {
  c.tools.budget.spend(choices.length);
  const ofKind = choices.filter((choice) => choice.form === from.form);
  if (ofKind.length < 2) return ofKind;
  const related = ofKind.filter((to) => from.form !== 'object' || !tagsDiffer(from, to as ObjectAtom));
  const meeting = related.filter((to) => !areApart(from, to, (atom) => atom.others !== 'declared'));
  const ranked = (meeting.length > 0 ? meeting : related)
    .map((to) => ({ to, score: likeness(c, from, to) }))
    .sort((a, b) => b.score - a.score);
  const kept = meeting.length > 0 ? ranked : ranked.slice(0, 1).filter(({ score }) => score > 0.15);
  return kept.map(({ to }) => to);
}

function listedValues(from: Atom): Json[] | undefined {
  if (from.form === 'literals') return [...from.values];
  if (from.form !== 'number') return undefined;
  const [min, max] = [Number(from.range.min), Number(from.range.max)];
  const isWhole = from.steps.some(Number.isInteger) && Number.isSafeInteger(min) && Number.isSafeInteger(max);
  if (max - min >= MAX_LISTED || !(isWhole || min === max)) return undefined;
  return Array.from({ length: max - min + 1 }, (_, index) => min + index);
}

function coverValues(c: Comparison, from: Atom, values: readonly Json[], { choices, say }: Pairing): Goal {
  const { judge } = c.tools;
  const lost: Json[] = [];
  const unsure: Json[] = [];
  const coded = new Set<Atom>();
  for (const value of values) {
    const isHeld = judge.atom(from, value);
    if (isHeld === false) continue;
    const takers = choices.filter((to) => judge.atom(to, value) !== false);
    const sure = takers.filter((to) => judge.atom(to, value));
    if (sure.some((to) => haveSameCustoms(from, to))) continue;
    if (sure[0]) coded.add(from).add(sure[0]);
    else (takers.length === 0 && isHeld && !isUnknown(from) ? lost : unsure).push(value);
  }
  const parts = coded.size > 0 ? [customsFinding([...coded])] : [];
  if (lost.length > 0) parts.push(finding(Level.breaking, say('uncovered', from, lost)));
  if (unsure.length > 0) parts.push(finding(Level.undecided, say('uncovered', from, unsure)));
  return { parts };
}

/** Nothing is known of a schema that could not be described, so nothing shows that it breaks. */
const isUnknown = (atom: Atom): boolean => atom.type.node === 'any' && atom.customs.length > 0;

function cover(c: Comparison, from: Atom, pairing: Pairing): Goal {
  const { choices, used, say } = pairing;
  const candidates = candidatesFor(c, from, choices);
  const isSplit =
    candidates.length > 1 || choices.some((to) => to.form === 'literals' && to.kind === from.kind);
  const values = isSplit || from.form === 'literals' ? listedValues(from) : undefined;
  if (values) return coverValues(c, from, values, pairing);

  if (candidates[0]) used.add(candidates[0]);
  const message = say('uncovered', from);
  const parts = candidates.map((to) => c.atomGoals.get(from, to, () => compareAtoms(c, from, to)));
  const goal = { parts, anyOf: true, message };
  if (isUnknown(from) || (c.tools.isFit && choices.some((to) => claimsFormat(c, from, to))))
    return { ...goal, settle: () => Level.undecided };
  if (!isSplit && from.rules.length === 0) return goal;
  // What no one choice holds, several may share; and a rule may exclude the very values that do not fit.
  const isShown = once(() =>
    c.hasWitness(from, (value) => choices.every((to) => c.tools.judge.atom(to, value) === false)),
  );
  return {
    ...goal,
    settle: (level) => (level === Level.lost ? level : isShown() ? Level.breaking : Level.undecided),
  };
}

function coverForRule(c: Comparison, from: Atom, choices: readonly Atom[]): Goal {
  return cover(c, from, { choices, used: new Set(), say: () => '' });
}

/** What `to` holds beyond `from`. */
function spareFindings(c: Comparison, atoms: readonly Atom[], { choices, used, say }: Pairing): Goal[] {
  return choices.flatMap((to) => {
    if (used.has(to)) return [];
    const { judge } = c.tools;
    const isNew = (value: Json): boolean =>
      judge.atom(to, value) !== false && atoms.every((from) => judge.atom(from, value) === false);
    const values = listedValues(to)?.filter(isNew);
    if (values?.length === 0) return [];
    const isOpaque = isUnknown(to) || atoms.some(isUnknown);
    return isOpaque ? [] : [finding(Level.compatible, say('spare', to, values))];
  });
}

function descriptionOf(type: Type): string | undefined {
  const parts = reachable([type], (part) => (part.node === 'not' ? [] : sameValueTypes(part)));
  return [...new Set([...parts].flatMap((part) => part.description ?? []))].sort().join('; ') || undefined;
}

/** Types that the key of their member chooses, as `patternProperties` does, are compared branch by branch. */
function compareByKey(c: Comparison, from: Type, to: Type): Goal[] | undefined {
  const [ours, theirs] = [from, to].map((type) => conditionOf(deref(type), 'toMap'));
  if (!ours && !theirs) return undefined;
  if (ours && theirs && !c.tools.isSame(ours.test, theirs.test)) return undefined;
  const parts = (['met', 'unmet'] as const).map((branch) =>
    c.types(ours?.[branch] ?? from, theirs?.[branch] ?? to),
  );
  // With a test on one side only, the member may have a key that never takes the branch that differs.
  return ours && theirs
    ? parts
    : [{ parts, settle: (level) => (level === Level.lost ? level : Level.undecided) }];
}

export function compareChoices(c: Comparison, from: Type, to: Type): Goal[] {
  const byKey = compareByKey(c, from, to);
  if (byKey) return byKey;
  const atomsOf = (type: Type): readonly Atom[] =>
    c.tools.shapes.of(type, c.view).filter((atom) => c.side !== 'keys' || atom.kind === Kind.string);
  const [atoms, choices] = [atomsOf(from), atomsOf(to)];
  const whole = once(() => [shapeWords(atoms), shapeWords(choices)] as const);
  const typesIn = (some: readonly Atom[]): number =>
    new Set(some.filter((atom) => atom.kind !== Kind.null).map((atom) => atom.type)).size;
  const isOneForOne = typesIn(atoms) === 1 && typesIn(choices) === 1;
  const areEnums = [...atoms, ...choices].every((atom) => atom.type.node === 'enum');

  const pairing: Pairing = {
    choices,
    used: new Set(),
    say(way, atom, values) {
      const isNull = atom.type.node === 'enum' && atom.kind === Kind.null;
      const isWhole = (isOneForOne && !areEnums && !isNull) || atom.type.node === 'any';
      if (isWhole && whole()[0] !== whole()[1]) return c.changed(...whole());
      return c[way](values && atom.form === 'literals' ? describeChoices(values) : atomWords(atom));
    },
  };
  const hasVariants = [atoms, choices].some(
    (some) => some.filter((atom) => atom.form === 'object').length > 1,
  );
  const goals = atoms.map((atom): Goal => {
    const goal = cover(c, atom, pairing);
    const isCompared = hasVariants && typeof goal.parts === 'object' && goal.parts.length > 0;
    return isCompared ? { ...goal, within: tagWords(atom) } : goal;
  });
  if (c.side !== 'input' && c.side !== 'output') return goals;
  const note = noteChange('description', ...c.inOrder(descriptionOf(from), descriptionOf(to)));
  return [...goals, ...spareFindings(c, atoms, pairing), ...(note ? [finding(Level.cosmetic, note)] : [])];
}
