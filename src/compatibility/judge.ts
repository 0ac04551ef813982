// Verdicts on single values, from the interpreter itself. Undefined where none can be trusted.
import { interpret } from '../engine/interpreter/interpret.ts';
import { DEFAULTS } from '../engine/options.ts';
import { Unconverted, type Convert } from '../engine/outcome.ts';
import { reachable, sameValueTypes } from '../model/graph.ts';
import { kindOf } from '../model/kinds.ts';
import type { Type } from '../model/types.ts';
import { withoutNulls } from '../values/objects.ts';
import { hasLiteral } from './apart.ts';
import type { Atom, Rule } from './atoms.ts';
import type { Budget } from './budget.ts';
import { holds } from './ranges.ts';

type Verdict = boolean | undefined;

/** A repeated group can backtrack for ages, so such a pattern is only tried on short text. */
const longestTextFor = (pattern: string): number => (/\)[*+{]/.test(pattern) ? 16 : 256);

const both = (a: Verdict, b: Verdict): Verdict => (a === false || b === false ? false : a && b);

export class Judge {
  readonly #checks = new Map<Type, Convert | undefined>();
  readonly #budget: Budget;
  #skipped = 0;

  constructor(budget: Budget) {
    this.#budget = budget;
  }

  /** Users' functions are not run, and a value on its own has no key. */
  #checkFor(type: Type): Convert | undefined {
    const parts = [...reachable([type])];
    this.#budget.spend(parts.length * 4);
    if (parts.some((part) => part.node === 'custom')) return undefined;
    if ([...reachable([type], sameValueTypes)].some((part) => part.node === 'key')) return undefined;
    return interpret(type, 'fromMap', {
      ...DEFAULTS,
      maxIssues: 1,
      regExp: (pattern) => {
        const expression = DEFAULTS.regExp(pattern);
        const longest = longestTextFor(pattern);
        return { test: (text) => (text.length <= longest ? expression.test(text) : this.#skipped++ < 0) };
      },
    });
  }

  type(type: Type, value: unknown): Verdict {
    if (!this.#checks.has(type)) this.#checks.set(type, this.#checkFor(type));
    const check = this.#checks.get(type);
    if (!check) return undefined;
    this.#budget.spend(10);
    const skipped = this.#skipped;
    const isValid = !(check(value) instanceof Unconverted);
    return skipped === this.#skipped ? isValid : undefined;
  }

  rule({ type, hidden }: Rule, value: unknown): Verdict {
    return this.type(type, withoutNulls(value, hidden));
  }

  /** Leaves the atom's own custom nodes aside. */
  atom(atom: Atom, value: unknown): Verdict {
    this.#budget.spend(1);
    if (kindOf(value) !== atom.kind) return false;
    let verdict = atom.form === 'literals' ? hasLiteral(atom, value) : this.type(atom.type, value);
    // An int64 takes any value as text, but gives only the large ones so.
    if (verdict && atom.form === 'text' && atom.format === 'integer' && atom.range) {
      verdict = holds(atom.range, BigInt(value as string));
    }
    for (const rule of atom.rules) if (verdict !== false) verdict = both(verdict, this.rule(rule, value));
    return verdict;
  }
}
