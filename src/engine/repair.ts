// Mends what a sloppy caller sent, wherever the type leaves it one reading.
import { structOf } from '../model/graph.ts';
import { Kind, kindOf, kindsOf } from '../model/kinds.ts';
import type { Field, StructType, Type, UnionType } from '../model/types.ts';
import { discriminatorOf } from '../model/unions.ts';
import { jsonEqual, tooDeep } from '../values/json.ts';
import { getOwn, isRecord, type Members } from '../values/objects.ts';
import { interpret } from './interpreter/interpret.ts';
import { DEFAULTS, type Settings } from './options.ts';
import { Unconverted, type Convert } from './outcome.ts';

/** Rules of other libraries that take more than their description says, so that any value may be valid. */
const LENIENT = new Set(['coercion', 'catch']);

const judges = new WeakMap<Settings, WeakMap<Type, Convert>>();

function fits(type: Type, value: unknown, settings: Settings): boolean {
  const known = judges.get(settings) ?? new WeakMap<Type, Convert>();
  const judge = known.get(type) ?? interpret(type, 'fromMap', { ...settings, copy: false, maxIssues: 1 });
  judges.set(settings, known.set(type, judge));
  return !(judge(value) instanceof Unconverted);
}

/** The number, boolean, list or object that a text spells in JSON; otherwise the text. */
function readText(text: string): unknown {
  try {
    const value: unknown = JSON.parse(text);
    if (typeof value !== 'number') return value === null || typeof value === 'string' ? text : value;
    // Digits that a number cannot hold would be lost.
    const isExact = /[.e]/i.test(text) ? Number.isFinite(value) : Number.isSafeInteger(value);
    return isExact ? value : text;
  } catch {
    return text;
  }
}

function remember<Key, Value>(known: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!known.has(key)) known.set(key, make());
  return known.get(key) as Value;
}

const ABSENT = Symbol('absent');

function withMembers(object: Members, change: (member: unknown, key: string) => unknown): Members {
  const entries = Object.entries(object).map(([key, member]) => [key, change(member, key)] as const);
  if (entries.every(([key, member]) => Object.is(member, object[key]))) return object;
  return Object.fromEntries(entries.filter(([, member]) => member !== ABSENT));
}

/** One walk over a map. Whatever needs no change keeps its identity. */
class Repair {
  readonly #settings: Settings;
  // Variants meet the same values again, which without these would take exponential time.
  readonly #readings = new Map<string, unknown>();
  readonly #choices = new Map<UnionType, Map<unknown, unknown>>();

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  of(type: Type, value: unknown, depth: number): unknown {
    if (depth > this.#settings.maxDepth) tooDeep();
    switch (type.node) {
      case 'scalar':
        return this.#read(type, value);
      case 'enum': {
        const reading = typeof value === 'string' && !type.values.includes(value) ? readText(value) : value;
        return kindOf(reading) & kindsOf(type, 'fromMap') ? reading : value;
      }
      case 'list': {
        const list = this.#read(type, value);
        if (!Array.isArray(list)) return list;
        const items = list.map((item, at) => this.of(type.prefix?.[at] ?? type.element, item, depth + 1));
        return items.every((item, at) => Object.is(item, list[at])) ? list : items;
      }
      case 'map': {
        const map = this.#read(type, value);
        return isRecord(map) ? withMembers(map, (member) => this.of(type.element, member, depth + 1)) : map;
      }
      case 'struct':
        return this.#struct(type, this.#read(type, value), depth);
      case 'nullable':
        return value === null ? null : this.of(type.element, value, depth);
      case 'union': {
        const known = remember(this.#choices, type, () => new Map<unknown, unknown>());
        return remember(known, value, () => this.#union(type, value, depth));
      }
      case 'all':
        return [type.base, ...type.rules].reduce((mended, part) => this.of(part, mended, depth), value);
      case 'ref':
        return this.of(type.resolve(), value, depth);
      case 'custom':
        return LENIENT.has(type.name) ? value : this.of(type.base, value, depth);
      default:
        return value;
    }
  }

  /** What a text spells, for a type that takes that and no text. */
  #read(type: Type, value: unknown): unknown {
    const kinds = kindsOf(type, 'fromMap');
    if (typeof value !== 'string' || kinds & Kind.string) return value;
    const reading = remember(this.#readings, value, () => readText(value));
    return kindOf(reading) & kinds ? reading : value;
  }

  #struct(type: StructType, value: unknown, depth: number): unknown {
    if (!isRecord(value)) return value;
    const fields = new Map(type.fields.map((field) => [field.key, field]));
    return withMembers(value, (member, key) => {
      const field = fields.get(key);
      if (member === null && field && this.#meansAbsent(field)) return ABSENT;
      const memberType = field?.type ?? type.rest;
      return memberType ? this.of(memberType, member, depth + 1) : member;
    });
  }

  #meansAbsent({ required, type }: Field): boolean {
    return !required && !(type.node === 'custom' && LENIENT.has(type.name)) && !this.#fits(type, null);
  }

  #union(type: UnionType, value: unknown, depth: number): unknown {
    const tagged = discriminatorOf(type);
    if (tagged) {
      const object = this.#read(type, value);
      const tag = isRecord(object) ? getOwn(object, tagged.field.key) : undefined;
      const cases: ReadonlyMap<unknown, Type> = tagged.cases;
      const variant = cases.get(tag) ?? cases.get(typeof tag === 'string' ? readText(tag) : tag);
      return variant ? this.of(variant, object, depth) : object;
    }
    const standing = type.variants.filter((variant) => this.#fits(variant, value));
    const tried = (standing.length > 0 ? standing : type.variants).map((variant) => ({
      variant,
      result: this.of(variant, value, depth),
    }));
    if (standing.length > 0) return soleReading(tried, value);
    const changed = tried.filter(({ result }) => result !== value);
    const passing = changed.filter(({ variant, result }) => this.#fits(variant, result));
    // Where none passes, a partial repair still lets the error speak of what is really wrong.
    return soleReading(fullest(passing.length > 0 ? passing : changed), value);
  }

  #fits(type: Type, value: unknown): boolean {
    return fits(type, value, this.#settings);
  }
}

interface Attempt {
  readonly variant: Type;
  readonly result: unknown;
}

/** The attempts whose variants declare the most of the keys that were sent. */
function fullest(attempts: readonly Attempt[]): Attempt[] {
  const counts = attempts.map(({ variant, result }) => {
    if (!isRecord(result)) return 0;
    const fields = structOf(variant)?.fields.filter(({ key }) => Object.hasOwn(result, key));
    return (fields ?? Object.keys(result)).length;
  });
  const most = Math.max(...counts);
  return attempts.filter((_, at) => counts[at] === most);
}

function soleReading([first, ...others]: readonly Attempt[], value: unknown): unknown {
  const agrees = ({ result }: Attempt): boolean =>
    result === first?.result || jsonEqual(result, first?.result);
  return first && others.every(agrees) ? first.result : value;
}

/**
 * The map with text read as the number, boolean, object or list that its type asks for, without the nulls that
 * stand for absent fields, and `{}` for no map at all. It neither checks nor alters its argument, and never throws.
 */
export function repair(type: Type, map: unknown, settings: Settings = DEFAULTS): unknown {
  if (map === undefined || map === null)
    return kindsOf(type, 'fromMap') & Kind.object && !fits(type, map, settings) ? {} : map;
  try {
    return new Repair(settings).of(type, map, 0);
  } catch {
    // Too deep, or a getter threw: the check says so.
    return map;
  }
}
