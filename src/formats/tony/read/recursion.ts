// Tony's rules on recursion are about patterns as written, and lowering hides their shape. So the model's own search
// for bad cycles runs on a skeleton, whose nodes say only what each pattern needs and whether it enters a member.
import { ANY } from '../../../model/common.ts';
import { findBadCycle } from '../../../model/cycles.ts';
import { leadingTo, reachable, sameValueTypes } from '../../../model/graph.ts';
import { isConverted } from '../../../model/scalars.ts';
import type { Type } from '../../../model/types.ts';
import { partsOf, type Pattern, type Reference } from './pattern.ts';
import { refuse, type TextPoint } from './source.ts';

/** The engines follow the patterns that apply to one value by recursion. */
const MAX_CHAIN = 1000;

const isEmptyOr = (pattern: Pattern): boolean => pattern.op === 'or' && pattern.items.length === 0;

export class Skeleton {
  readonly #types = new Map<Pattern, Type>();
  readonly #places = new Map<Type, TextPoint>();
  readonly #root: Reference;
  readonly #all: ReadonlySet<Type>;
  readonly #converting: ReadonlySet<Type>;

  constructor(root: Reference) {
    this.#root = root;
    this.#all = reachable([this.#of(root)]);
    this.#converting = leadingTo(this.#all, (type) => type.node === 'scalar' && isConverted(type.scalar));
  }

  #of(pattern: Pattern): Type {
    let type = this.#types.get(pattern);
    if (!type) this.#types.set(pattern, (type = this.#make(pattern)));
    if (pattern.op === 'ref') this.#places.set(type, pattern.place);
    return type;
  }

  #make(pattern: Pattern): Type {
    const parts = partsOf(pattern)
      .filter((part) => pattern.op !== 'or' || !isEmptyOr(part))
      .map((part) => this.#of(part));
    const [operand = ANY] = parts;
    switch (pattern.op) {
      case 'leaf':
        return pattern.type;
      case 'has-path':
        return ANY;
      case 'ref':
        return { node: 'ref', name: pattern.name, resolve: () => this.#of(pattern.body) };
      case 'mapping':
      case 'list':
      case 'key': {
        const isRecord = pattern.op === 'mapping' && !pattern.entries[0]?.required;
        return { node: 'list', prefix: parts, element: ANY, minItems: isRecord ? 0 : parts.length };
      }
      case 'and':
        return { node: 'all', base: ANY, rules: parts };
      case 'or':
        return { node: 'union', variants: parts };
      case 'array':
      case 'object':
      case 'sparsearray':
        return { node: 'list', element: operand };
      default:
        return { node: 'nullable', element: operand };
    }
  }

  /** Refuses impossible cycles, cycles that never enter a member, and chains too long to run. */
  check(): void {
    const cycle = findBadCycle([this.#of(this.#root)]);
    const placeOf = (type: Type | undefined): TextPoint =>
      (type && this.#places.get(type)) ?? this.#root.place;
    if (cycle) refuse(placeOf(cycle.refs[0]), cycle.message);

    const heights = new Map<Type, number>();
    const heightOf = (type: Type, above: number): number => {
      let height = heights.get(type) ?? 0;
      if (above + height > MAX_CHAIN) {
        refuse(
          placeOf(type),
          `more than ${MAX_CHAIN} references and operations apply to one value, one inside another`,
        );
      }
      if (heights.has(type)) return height;
      for (const part of sameValueTypes(type)) height = Math.max(height, heightOf(part, above + 1) + 1);
      heights.set(type, height);
      return height;
    };
    for (const type of this.#all) heightOf(type, 0);
  }

  /** Whether a time or a duration is anywhere inside. */
  mayConvert(pattern: Pattern): boolean {
    const type = this.#types.get(pattern);
    return type ? this.#converting.has(type) : partsOf(pattern).some((part) => this.mayConvert(part));
  }
}
