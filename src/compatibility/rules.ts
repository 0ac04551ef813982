// What an atom carries beside its form: all-of, not and key rules, and custom functions.
import { isNever } from '../model/common.ts';
import { describeType, listWords } from '../model/describe.ts';
import { childrenOf, reachable, sameValueTypes } from '../model/graph.ts';
import { quote, shorten } from '../model/issue.ts';
import type { Type } from '../model/types.ts';
import { conditionOf } from '../model/unions.ts';
import { areApart } from './apart.ts';
import type { Atom, Rule } from './atoms.ts';
import type { Comparison } from './comparison.ts';
import { EVERY, FINE, finding, Level, unless, type Goal } from './goals.ts';
import { sameFunctions } from './same.ts';
import { shapeWords } from './words.ts';

/** Makes the goal that one atom fits a choice of others. */
type Cover = (c: Comparison, from: Atom, choices: readonly Atom[]) => Goal;

/** Whether it gives a type to members that it does not name, as a pattern for keys does. */
function typesOthers(type: Type): boolean {
  const other = type.node === 'map' ? type.element : type.node === 'struct' ? type.rest : undefined;
  return other !== undefined && !isNever(other) && other.node !== 'any';
}

/** The keys that an atom's rules declare, at any depth. `EVERY` stands for those that cannot be listed. */
export function keysOfRules(atom: Pick<Atom, 'rules'>): string[] {
  const roots = atom.rules.map((rule) => rule.declaring ?? rule.type);
  const parts = reachable(roots, (type) => (type.node === 'not' ? [] : childrenOf(type)));
  const own = reachable(roots, sameValueTypes);
  return [...parts].flatMap((type) => [
    ...(type.node === 'struct' ? type.fields.map((field) => field.key) : []),
    ...(type.node === 'key' || (own.has(type) && typesOthers(type)) ? [EVERY] : []),
  ]);
}

/** Whether two rules are shown the same map. */
function seeAlike(c: Comparison, from: Atom, known: Rule, wanted: Rule): boolean {
  const neverNull = (key: string): boolean =>
    c.side === 'output' || (from.form === 'object' && !from.members.has(key) && c.lacks(from, key));
  const hidesNoMore = (a: Rule, b: Rule): boolean =>
    a.hidden.every((key) => b.hidden.includes(key) || neverNull(key));
  return hidesNoMore(known, wanted) && hidesNoMore(wanted, known);
}

/** The ways to show that every value of an atom keeps a rule. Each goes into a smaller type, so none begs the question. */
function proofs(c: Comparison, from: Atom, rule: Rule, cover: Cover): Goal[] {
  const exact = c.as('exact');
  const { type } = rule;
  const known = from.rules.filter((own) => seeAlike(c, from, own, rule)).map((own) => own.type);
  c.tools.budget.spend(known.length + 1);
  if (type.node === 'not') {
    if (c.tools.shapes.of(type.element, 'takes').every((atom) => areApart(from, atom, c.lacks)))
      return [FINE];
    return known.flatMap((own) => (own.node === 'not' ? [exact.types(type.element, own.element)] : []));
  }
  if (type.node === 'key') {
    return known.flatMap((own) => (own.node === 'key' ? [exact.types(own.element, type.element)] : []));
  }
  const itself = { ...from, customs: [], rules: rule.hidden.length > 0 ? [] : from.rules };
  return [
    ...known.filter((own) => own.node !== 'not' && own.node !== 'key').map((own) => exact.types(own, type)),
    { parts: () => [cover(exact, itself, c.tools.shapes.of(type, 'takes'))] },
  ];
}

function ruleWords(c: Comparison, { type }: Rule): string {
  if (type.node === 'key' || type.expected !== undefined) return `be ${describeType(type)}`;
  if (type.node === 'custom') return `also be ${type.name}`;
  const condition = conditionOf(type, 'fromMap');
  if (condition) {
    const keys = keysOfRules({ rules: [{ type: condition.test, hidden: [] }] }).filter(
      (key) => key !== EVERY,
    );
    return keys.length > 0
      ? `meet a condition on ${listWords([...new Set(keys)].map(quote), 'and')}`
      : 'meet a condition';
  }
  if (type.node === 'map') return 'keep a rule for its keys, their number or their values';
  const isNot = type.node === 'not';
  return `${isNot ? 'not be' : 'also be'} ${shapeWords(c.tools.shapes.of(isNot ? type.element : type, 'takes'))}`;
}

export function compareRules(c: Comparison, from: Atom, to: Atom, cover: Cover): Goal[] {
  const [gained, dropped] = c.inOrder(
    'a new or stricter rule says that it must',
    'a rule was dropped or eased: it had to',
  );
  const needed = to.rules.map((rule) =>
    unless(proofs(c, from, rule, cover), `${gained} ${ruleWords(c, rule)}`, () =>
      c.hasWitness(from, (value) => c.tools.judge.rule(rule, value) === false)
        ? Level.breaking
        : Level.undecided,
    ),
  );
  if (c.side !== 'input' && c.side !== 'output') return needed;
  const spare = from.rules.map((rule) =>
    unless(proofs(c, to, rule, cover), `${dropped} ${ruleWords(c, rule)}`, () => Level.compatible),
  );
  return [...needed, ...spare];
}

export function haveSameCustoms({ customs: ours }: Atom, { customs: theirs }: Atom): boolean {
  return (
    ours.length === theirs.length &&
    ours.every((custom, index) => sameFunctions(custom, theirs[index] ?? custom))
  );
}

export function customsFinding(atoms: readonly Atom[]): Goal {
  const names = new Set(atoms.flatMap((atom) => atom.customs.map((custom) => shorten(custom.name))));
  return finding(Level.undecided, `depends on code that cannot be compared: ${listWords([...names], 'and')}`);
}
