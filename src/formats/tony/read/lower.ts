// From patterns to the type model.
import { ANY, NEVER, STRING } from '../../../model/common.ts';
import { describeChoices } from '../../../model/describe.ts';
import { formatPath } from '../../../model/issue.ts';
import type { Json, Type } from '../../../model/types.ts';
import { simplifyAnd } from './conjunction.ts';
import { Intersections } from './intersect.ts';
import { ItemKeys } from './item-keys.ts';
import { typeAt } from './path.ts';
import { sketch, type Keyed, type Pattern, type Reference, type Wrapper } from './pattern.ts';
import { Skeleton } from './recursion.ts';
import { refuse } from './source.ts';

const SCALAR: Type = {
  node: 'nullable',
  expected: 'a single value',
  element: {
    node: 'union',
    variants: [STRING, { node: 'scalar', scalar: 'float64' }, { node: 'scalar', scalar: 'bool' }],
  },
};

const not = (element: Type): Type => ({ node: 'not', element });
const listOf = (element: Type): Type => ({ node: 'list', element });
const mapOf = (element: Type): Type => ({ node: 'map', key: STRING, element });

/** Literals become one enum and null makes the rest nullable, which errors and writers put best. */
function unionOf(types: readonly Type[]): Type {
  const constraint = '!or';
  const isLiteral = (type: Type): boolean => type.node === 'enum' && type.expected === undefined;
  const values = new Set<Json>(types.flatMap((type) => (type.node === 'enum' ? type.values : [])));
  const takesNull = values.delete(null);
  const literals: Type[] = values.size > 0 ? [{ node: 'enum', values: [...values], constraint }] : [];
  const first = types.findIndex(isLiteral);
  const variants = [
    ...new Set(types.flatMap((type, index) => (index === first ? literals : isLiteral(type) ? [] : [type]))),
  ];
  if (variants.length === 0) return { node: 'enum', values: takesNull ? [null] : [], constraint };
  const element: Type = (variants.length === 1 && variants[0]) || { node: 'union', variants, constraint };
  return takesNull ? { node: 'nullable', element, constraint } : element;
}

function alternativesOf(pattern: Pattern): Pattern[] {
  return pattern.op === 'or' ? pattern.items.flatMap(alternativesOf) : [pattern];
}

class Lowering {
  readonly #skeleton: Skeleton;
  readonly #intersections: Intersections;
  readonly #itemKeys = new ItemKeys();
  readonly #types = new Map<Pattern, Type>();
  readonly #pending: (() => void)[] = [];
  /** The definition that is being lowered, after which its unnamed parts are called. */
  #within: Reference;

  constructor(root: Reference) {
    this.#within = root;
    this.#skeleton = new Skeleton(root);
    this.#skeleton.check();
    this.#intersections = new Intersections((message) => refuse(root.place, message));
  }

  finish(): void {
    for (const lowerBody of this.#pending) lowerBody();
    this.#intersections.finish();
  }

  of(pattern: Pattern): Type {
    let type = this.#types.get(pattern);
    if (!type) {
      this.#types.set(pattern, (type = this.#make(pattern)));
      if (!this.#skeleton.mayConvert(pattern)) this.#intersections.plain.add(type);
    }
    return type;
  }

  #make(pattern: Pattern): Type {
    switch (pattern.op) {
      case 'leaf':
        return pattern.type;
      case 'has-path':
        return typeAt(pattern.path, ANY, '!has-path');
      case 'ref':
        return this.#reference(pattern);
      case 'mapping': {
        const fields = pattern.entries.map(({ key, pattern, required }) => ({
          key,
          name: key,
          type: this.of(pattern),
          required,
        }));
        return { node: 'struct', fields, rest: ANY, constraint: 'mapping' };
      }
      case 'list': {
        const prefix = pattern.items.map((item) => this.of(item));
        return {
          node: 'list',
          prefix,
          element: NEVER,
          minItems: prefix.length,
          maxItems: prefix.length,
          constraint: 'list',
        };
      }
      case 'and':
        return this.#intersections.of(
          simplifyAnd(pattern.items).map((item) => this.of(item)),
          this.#within.name,
        );
      case 'or':
        return unionOf(alternativesOf(pattern).map((item) => this.of(item)));
      case 'key':
        return this.#keyed(pattern);
      default:
        return this.#wrapped(pattern, this.of(pattern.operand));
    }
  }

  #reference(reference: Reference): Type {
    const { name } = reference;
    let target: Type = ANY;
    this.#pending.push(() => {
      this.#within = reference;
      const body = this.of(reference.body);
      target = body.node === 'ref' || body.node === 'custom' ? body : { ...body, name };
    });
    return { node: 'ref', name, definition: name, resolve: () => target };
  }

  /** A type that is used twice goes behind a name, so that no writer copies it out. */
  #shared(type: Type, role: string): Type {
    if (['ref', 'scalar', 'enum', 'any'].includes(type.node)) return type;
    return { node: 'ref', name: `${this.#within.name}-${role}`, resolve: () => type };
  }

  #wrapped({ op, operand }: Wrapper, element: Type): Type {
    const constraint = `.[${op}]`;
    switch (op) {
      case 'array':
        return { ...listOf(element), constraint };
      case 'object':
        return { ...mapOf(element), constraint };
      case 'sparsearray':
        return { node: 'map', key: { node: 'scalar', scalar: 'uint32' }, element, constraint };
      case 'nullable':
        return element.node === 'nullable' ? element : { node: 'nullable', element, constraint };
      case 'not':
        return { ...not(element), constraint: '!not', expected: `anything but ${sketch(operand)}` };
      case 'field':
        return { node: 'key', element, constraint: '!field' };
      case 'all':
        return element.node === 'any' ? ANY : this.#everyMember(operand, this.#shared(element, 'member'));
      case 'subtree':
        return this.#subtree(operand, element);
    }
  }

  #everyMember(operand: Pattern, member: Type): Type {
    // With the scalars as its base, the last variant is never taken for the nearest to a container.
    const [base, rule] = this.#skeleton.mayConvert(operand) ? [member, SCALAR] : [SCALAR, member];
    const variants: Type[] = [listOf(member), mapOf(member), { node: 'all', base, rules: [rule] }];
    return { node: 'union', variants, constraint: '!all' };
  }

  #subtree(operand: Pattern, element: Type): Type {
    const somewhere: Type = { node: 'ref', name: `${this.#within.name}-subtree`, resolve: () => search };
    const inSome = (container: (member: Type) => Type): Type => ({
      node: 'all',
      base: container(ANY),
      rules: [not(container(not(somewhere)))],
    });
    const search: Type = { node: 'union', variants: [element, inSome(listOf), inSome(mapOf)] };
    const expected = `${sketch(operand)}, here or anywhere inside`;
    return { node: 'all', base: ANY, rules: [somewhere], constraint: '!subtree', expected };
  }

  #keyed(keyed: Keyed): Type {
    const constraint = '!key';
    const rules = keyed.items.map((item): Type => {
      const values = [this.#itemKeys.of(item, keyed)];
      const base = typeAt(keyed.path, { node: 'enum', values }, constraint);
      const key = describeChoices(values);
      const which =
        keyed.path.length > 0 ? `whose ${formatPath(keyed.path)} is ${key}, matching ${sketch(item)}` : key;
      const match: Type = { node: 'all', base, rules: [this.of(item)] };
      return { ...not(listOf(not(match))), constraint, expected: `an array with an element ${which}` };
    });
    const base = { ...listOf(ANY), constraint };
    return rules.length > 0 ? { node: 'all', base, rules } : base;
  }
}

/** Checks the recursion of a schema, and lowers it. A schema without a name is not a definition of its own. */
export function lower(root: Reference, isNamed: boolean): Type {
  const lowering = new Lowering(root);
  const type = lowering.of(isNamed ? root : root.body);
  lowering.finish();
  return type;
}
