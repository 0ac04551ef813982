// Flattens the nodes that apply to one value (unions, all-of, not, references) into a choice among atoms.
import { ANY } from '../model/common.ts';
import { deref, leadingTo, reachable, structOf } from '../model/graph.ts';
import { absentWhenNull } from '../model/kinds.ts';
import { isConverted } from '../model/scalars.ts';
import type { AllType, Type, UnionType } from '../model/types.ts';
import { conditionOf, overlaps } from '../model/unions.ts';
import { areApart } from './apart.ts';
import { ANY_ATOMS, listAtom, literalAtoms, mapAtom, NULL_ATOMS, scalarAtoms, structAtom } from './atoms.ts';
import type { Atom, LiteralAtom, Rule, View } from './atoms.ts';
import { COSTLY, type Budget } from './budget.ts';
import { once, PairCache } from './goals.ts';

const isBare = (atom: Atom): boolean => atom.rules.length === 0 && atom.customs.length === 0;

function adding(atom: Atom, { rules = [], customs = [] }: Partial<Atom>): Atom {
  if (rules.length === 0 && customs.length === 0) return atom;
  return { ...atom, rules: [...atom.rules, ...rules], customs: [...atom.customs, ...customs] };
}

/** Whether it holds every value of its kind. */
function isWholeKind(atom: Atom): boolean {
  if (!isBare(atom)) return false;
  if (atom.type.node === 'any') return true;
  switch (atom.form) {
    case 'number':
      return atom.steps.length === 0 && atom.range.min === -Infinity && atom.range.max === Infinity;
    case 'text':
      return !atom.format && !atom.pattern && atom.length.min === 0 && atom.length.max === Infinity;
    case 'object':
      return atom.others === 'kept' && atom.members.size === 0;
    default:
      return false;
  }
}

/** Whether this node itself gives fewer maps than it takes. */
function givesLess(type: Type): boolean {
  if (type.node === 'scalar') return isConverted(type.scalar);
  return type.node === 'struct' && (!type.rest || type.fields.some((field) => field.default !== undefined));
}

/** One atom for all the literals of a kind, so that a long union of constants costs what an enum does. */
function joiningLiterals(atoms: readonly Atom[]): Atom[] {
  const joins = (atom: Atom): atom is LiteralAtom =>
    atom.form === 'literals' && atom.type.node === 'enum' && isBare(atom);
  const values = atoms.filter(joins).flatMap((atom) => [...atom.values]);
  return [
    ...new Set(atoms.filter((atom) => !joins(atom))),
    ...literalAtoms({ node: 'enum', values }, values),
  ];
}

export class Shapes {
  readonly #known = { takes: new Map<Type, readonly Atom[]>(), gives: new Map<Type, readonly Atom[]>() };
  readonly #meets = new PairCache<Type, Type>();
  readonly #givingLess: () => ReadonlySet<Type>;
  readonly #foreign: ReadonlySet<Type>;
  readonly #budget: Budget;

  constructor(roots: readonly Type[], foreign: ReadonlySet<Type>, budget: Budget) {
    this.#givingLess = once(() => leadingTo(reachable(roots), givesLess));
    this.#foreign = foreign;
    this.#budget = budget;
  }

  of(type: Type, view: View): readonly Atom[] {
    const target = deref(type);
    let atoms = this.#known[view].get(target);
    if (!atoms) {
      this.#known[view].set(target, (atoms = this.#flatten(target, view)));
      this.#budget.spend(atoms.reduce((sum, atom) => sum + COSTLY / 4 + atom.rules.length, 0));
    }
    return atoms;
  }

  #flatten(type: ReturnType<typeof deref>, view: View): readonly Atom[] {
    switch (type.node) {
      case 'any':
        return ANY_ATOMS;
      case 'scalar':
        return scalarAtoms(type, view);
      case 'enum':
        return literalAtoms(type, type.values);
      case 'list':
        return [listAtom(type)];
      case 'map':
        return [mapAtom(type)];
      case 'struct':
        return [structAtom(type, view, this.#foreign.has(type))];
      case 'nullable':
        return joiningLiterals([...this.of(type.element, view), ...NULL_ATOMS]);
      case 'union':
        return joiningLiterals(this.#variants(type, view));
      case 'all':
        return type.rules.reduce(
          (atoms, rule) => atoms.flatMap((atom) => this.#narrow(atom, rule, type, view)),
          this.of(type.base, view),
        );
      case 'not':
        return ANY_ATOMS.flatMap((atom) => this.#without(atom, [type.element]));
      case 'key':
        return ANY_ATOMS.map((atom) => adding(atom, { rules: [{ type, hidden: [] }] }));
      case 'custom':
        return this.of(type.base, view).map((atom) => adding(atom, { customs: [type] }));
    }
  }

  /** "Exactly one" is each variant without the others. */
  #variants(union: UnionType, view: View): Atom[] {
    const isExclusive = union.exclusive && overlaps(union, 'fromMap');
    return union.variants.flatMap((variant, index) => {
      const atoms = this.of(variant, view);
      if (!isExclusive) return atoms;
      return atoms.flatMap((atom) => this.#without(atom, union.variants.toSpliced(index, 1), true));
    });
  }

  #without(atom: Atom, types: readonly Type[], areRivals = false): Atom[] {
    const rules: Rule[] = [];
    for (const element of types) {
      const others = this.of(element, 'takes');
      this.#budget.spend(others.length);
      const met = others.filter((other) => !areApart(atom, other));
      if (met.some(isWholeKind)) return [];
      if (met.length > 0)
        rules.push({
          type: { node: 'not', element },
          hidden: [],
          declaring: areRivals ? element : undefined,
        });
    }
    return [adding(atom, { rules })];
  }

  /** Folds a rule into the atom where that loses nothing, and otherwise attaches it. */
  #narrow(atom: Atom, rule: Type, owner: AllType, view: View): Atom[] {
    const parts = this.of(rule, 'takes').filter((part) => part.kind === atom.kind);
    this.#budget.spend(parts.length * COSTLY);
    const [part] = parts;
    if (!part) return [];
    if (parts.some(isWholeKind)) {
      const hasKeys = parts.some((each) => each.form === 'object' && each.members.size > 0);
      return [hasKeys ? adding(atom, { rules: [{ type: ANY, hidden: [], declaring: rule }] }) : atom];
    }
    const hidden = this.#foreign.has(owner) ? [] : absentWhenNull(owner);
    // A rule only judges: it fills in no default and converts nothing, as a part of an atom would.
    // Folding in both branches of each condition would double the atoms every time.
    if (
      hidden.length === 0 &&
      !conditionOf(rule, 'fromMap') &&
      (view === 'takes' || !this.#givingLess().has(rule))
    ) {
      if (atom.type.node === 'any') return parts.map((each) => adding(each, atom));
      if (parts.length === 1 && part.type.node === 'any') return [adding(atom, part)];
      const merged = parts.flatMap((each) => this.#merge(atom, each) ?? []);
      if (merged.length === parts.length) return merged;
    }
    return [adding(atom, { rules: [{ type: deref(rule), hidden }] })];
  }

  /** Two open objects as one, as `allOf` extends a definition. */
  #merge(a: Atom, b: Atom): Atom | undefined {
    if (a.form !== 'object' || b.form !== 'object' || a.others !== 'kept' || b.others !== 'kept')
      return undefined;
    const members = new Map(a.members);
    for (const [key, theirs] of b.members) {
      const ours = members.get(key);
      // An all-of would hide that struct's nulls from the rule.
      if (ours && structOf(ours.type) && !structOf(ours.type)?.rest) return undefined;
      const required = theirs.required || ours?.required === true;
      members.set(
        key,
        ours ? { ...theirs, ...ours, required, type: this.#meet(ours.type, theirs.type) } : theirs,
      );
    }
    this.#budget.spend(members.size);
    return adding({ ...a, members, type: this.#meet(a.type, b.type) }, b);
  }

  #meet(base: Type, rule: Type): Type {
    if (deref(base) === deref(rule) || rule.node === 'any') return base;
    if (base.node === 'any') return rule;
    return this.#meets.get(base, rule, () => ({ node: 'all', base, rules: [rule] }));
  }
}
