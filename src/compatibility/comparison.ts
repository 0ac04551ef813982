import { reachable } from '../model/graph.ts';
import type { Json, Type } from '../model/types.ts';
import type { Atom, ObjectAtom, View } from './atoms.ts';
import { Budget, COSTLY } from './budget.ts';
import { EVERY, FINE, PairCache, type Goal } from './goals.ts';
import { Judge } from './judge.ts';
import { sameness } from './same.ts';
import { Samples } from './samples.ts';
import { Shapes } from './shapes.ts';

/**
 * Every comparison asks whether the maps of one type (`from`) all fit another (`to`).
 * - `input`: from old to new. Callers are taken to send declared keys only.
 * - `output`: from new to old, by what each gives.
 * - `exact`: for rules. Only verdicts count, on any map at all.
 * - `keys`: the same, for the text of a map's keys.
 */
type Side = 'input' | 'output' | 'exact' | 'keys';

type Expand = (comparison: Comparison, from: Type, to: Type) => Goal[];

/** One version's input or output. */
export interface Subject {
  readonly type: Type;
  /** Whether another library gives the verdicts. Unlike ours, its structs never read null as absent. */
  readonly isForeign: boolean;
}

function createTools(subjects: readonly Subject[], expand: Expand, isFit: boolean): Comparison['tools'] {
  const roots = subjects.map(({ type }) => type);
  const foreign = reachable(subjects.filter(({ isForeign }) => isForeign).map(({ type }) => type));
  const budget = new Budget();
  const shapes = new Shapes(roots, foreign, budget);
  const judge = new Judge(budget);
  const samples = new Samples(shapes, judge, budget);
  return { budget, shapes, judge, samples, isSame: sameness(foreign, budget), expand, isFit, kin: new Map() };
}

/** One way of comparing, with the goals that it has made. */
export class Comparison {
  readonly tools: {
    readonly budget: Budget;
    readonly shapes: Shapes;
    readonly judge: Judge;
    readonly samples: Samples;
    readonly isSame: (a: Type, b: Type) => boolean;
    readonly expand: Expand;
    /** Whether the old version is a contract and the new one a plugin, which may ignore a key or leave one out. */
    readonly isFit: boolean;
    readonly kin: Map<string, Comparison>;
  };
  readonly side: Side;
  readonly view: View;
  /** Keys that a rule further out declares, so that callers may send them. */
  readonly ruleKeys: ReadonlySet<string>;
  readonly atomGoals = new PairCache<Atom, Goal>();
  readonly #goals = new PairCache<Type, Goal>();

  private constructor(tools: Comparison['tools'], side: Side, ruleKeys: readonly string[]) {
    this.tools = tools;
    this.side = side;
    this.view = side === 'output' ? 'gives' : 'takes';
    this.ruleKeys = new Set(ruleKeys);
  }

  static start(side: Side, subjects: readonly Subject[], expand: Expand, isFit: boolean): Comparison {
    return new Comparison(createTools(subjects, expand, isFit), side, []);
  }

  as(side: Side, ruleKeys: readonly string[] = []): Comparison {
    const keys = [...new Set(ruleKeys)].sort();
    const name = JSON.stringify([side, keys]);
    const comparison = this.tools.kin.get(name) ?? new Comparison(this.tools, side, keys);
    this.tools.kin.set(name, comparison);
    return comparison;
  }

  /** The goal for two types: one object a pair, which is what closes cycles and keeps shared types cheap. */
  types(from: Type, to: Type): Goal {
    return this.#goals.get(from, to, () => {
      if (this.tools.isSame(from, to)) return FINE;
      this.tools.budget.spend(COSTLY);
      return { parts: () => this.tools.expand(this, from, to) };
    });
  }

  /** Whether the maps of `from` lack a key that it does not declare. */
  readonly lacks = (from: ObjectAtom, key: string): boolean => {
    if (this.side === 'output') return from.others === 'dropped';
    return (
      this.side === 'input' &&
      from.others !== 'declared' &&
      !this.ruleKeys.has(key) &&
      !this.ruleKeys.has(EVERY)
    );
  };

  /** Whether a value of `from` can be found that is surely refused. */
  hasWitness(from: Atom, isRefused: (value: Json) => boolean): boolean {
    return this.tools.samples.of(from, this.view).some(isRefused);
  }

  /** The two in the order old, new. */
  inOrder<Part>(from: Part, to: Part): [Part, Part] {
    return this.side === 'output' ? [to, from] : [from, to];
  }

  changed(from: string, to: string): string {
    const [older, newer] = this.inOrder(from, to);
    return this.tools.isFit
      ? `is ${older} in the contract, but ${newer} in the plugin`
      : `was ${older}, is now ${newer}`;
  }

  /** For what `from` holds and `to` does not. */
  uncovered(words: string): string {
    if (this.tools.isFit)
      return `the plugin ${this.side === 'output' ? 'may give' : 'does not take'} ${words}`;
    return `${this.side === 'output' ? 'may now give' : 'no longer takes'} ${words}`;
  }

  /** For what `to` holds and `from` does not. */
  spare(words: string): string {
    return `${this.side === 'output' ? 'no longer gives' : 'now also takes'} ${words}`;
  }
}
