// JavaScript's own classes, as the functions of a custom node whose base is plain data.
import type { CustomType, Type } from '../model/types.ts';
import { setOwn, type Members } from './objects.ts';

type Functions = Required<Pick<CustomType, 'fromMap' | 'toMap'>>;
type Pair = [unknown, unknown];

/** By its tag, which an instance from another realm has too. */
function expect<Value>(name: string, value: unknown): Value {
  if (Object.prototype.toString.call(value) === `[object ${name}]`) return value as Value;
  throw new TypeError(`it is not a ${name}`);
}

/** Two spellings of one value, such as `1` and `"1"` for a bigint, pass the base's check. */
function whole<Made extends { size: number }>(made: Made, count: number): Made {
  if (made.size === count) return made;
  throw new TypeError('it holds the same member or key twice');
}

const fromPairs = (pairs: Pair[]): unknown => whole(new Map(pairs), pairs.length);

function keyedBy(kind: string, read: (key: string) => unknown): Functions {
  return {
    fromMap: (members) =>
      fromPairs(Object.entries(members as Members).map(([key, value]) => [read(key), value])),
    toMap(value) {
      const members: Members = {};
      for (const [key, member] of expect<Map<unknown, unknown>>('Map', value)) {
        if (typeof key !== kind) throw new TypeError(`one of its keys is not a ${kind}`);
        setOwn(members, String(key), member);
      }
      return members;
    },
  };
}

function numbersIn(Class: { name: string; from(items: never): unknown }): Functions {
  return {
    fromMap: (items) => Class.from(items as never),
    toMap: (value) => [...expect<Iterable<unknown>>(Class.name, value)],
  };
}

/** A source never starts with a bare slash, so only a pattern with flags needs the literal's form. */
const REGEXP: Functions = {
  fromMap(text) {
    const [, source = text as string, flags] = /^\/(.+)\/([dgimsuvy]*)$/s.exec(text as string) ?? [];
    try {
      return new RegExp(source, flags);
    } catch {
      // The engine's message quotes the text.
      throw new TypeError('it is not a valid regular expression');
    }
  },
  toMap(value) {
    const { source, flags } = expect<RegExp>('RegExp', value);
    return flags ? `/${source}/${flags}` : source;
  },
};

/** Modules that users keep name these, so the table only grows. */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- its type says which functions each has
const makeTable = () =>
  ({
    Set: {
      fromMap: (items) => whole(new Set(items as unknown[]), (items as unknown[]).length),
      toMap: (value) => [...expect<Set<unknown>>('Set', value)],
    },
    Map: keyedBy('string', String),
    NumberMap: keyedBy('number', Number),
    BigIntMap: keyedBy('bigint', BigInt),
    PairMap: {
      fromMap: (pairs) => fromPairs(pairs as Pair[]),
      toMap: (value) => [...expect<Map<unknown, unknown>>('Map', value)],
    },
    Iterable: {
      toMap: (value) =>
        value && Symbol.iterator in Object(value) ? [...(value as Iterable<unknown>)] : value,
    },
    // Reading bytes makes a new array, whose memory is ours to hand on.
    Buffer: { fromMap: (bytes) => Buffer.from((bytes as Uint8Array).buffer) },
    ArrayBuffer: {
      fromMap: (bytes) => (bytes as Uint8Array).buffer,
      toMap: (value) => new Uint8Array(expect<ArrayBuffer>('ArrayBuffer', value)),
    },
    Int8Array: numbersIn(Int8Array),
    Int16Array: numbersIn(Int16Array),
    Int32Array: numbersIn(Int32Array),
    Uint8ClampedArray: numbersIn(Uint8ClampedArray),
    Uint16Array: numbersIn(Uint16Array),
    Uint32Array: numbersIn(Uint32Array),
    Float32Array: numbersIn(Float32Array),
    Float64Array: numbersIn(Float64Array),
    BigInt64Array: numbersIn(BigInt64Array),
    BigUint64Array: numbersIn(BigUint64Array),
    RegExp: REGEXP,
    URL: {
      fromMap: (text) => new URL(text as string),
      toMap: (value) => expect<URL>('URL', value).href,
    },
    URLSearchParams: {
      fromMap: (text) => new URLSearchParams(text as string),
      toMap: (value) => expect<URLSearchParams>('URLSearchParams', value).toString(),
    },
    /** In a list, where nothing can be left out, null stands for it. */
    undefined: { fromMap: (item) => item ?? undefined, toMap: (item) => item ?? null },
    /** The same, where null is a value too. */
    nullish: { toMap: (item) => item ?? null },
  }) satisfies Record<string, Partial<Functions>>;

type Table = ReturnType<typeof makeTable>;

let made: Table | undefined;

/** Made on first use, so that a bundle that needs none of it drops it. */
const table = (): Table => (made ??= makeTable());

export type BuiltInName = keyof Table;

/** The functions of a custom node for one of JavaScript's classes: the same each time, for the diff. */
export function builtIn<Name extends BuiltInName>(name: Name): Table[Name] {
  if (Object.hasOwn(table(), name)) return table()[name];
  throw new TypeError(`This release of plugbound cannot convert a ${name}`);
}

/** `words` say what is expected, in an issue. */
export function builtInType(name: BuiltInName, words: string, base: Type): CustomType {
  return { node: 'custom', name: words, base, ...table()[name] };
}

/** The class that a custom node stands for, if it is one of these. */
export function builtInOf({ fromMap, toMap }: CustomType): BuiltInName | undefined {
  const all = Object.entries(table()) as [BuiltInName, Partial<Functions>][];
  return all.find(([, each]) => each.fromMap === fromMap && each.toMap === toMap)?.[0];
}

/** The function of a custom node that gives checked data its class's getters, and calls no constructor. */
export function dataClass(Class: { readonly prototype: object }): { fromMap: (data: unknown) => unknown } {
  return {
    fromMap(data) {
      const instance = Object.create(Class.prototype) as Members;
      for (const [key, value] of Object.entries(data as Members)) {
        // Reflect.set leaves a getter to work out its own value, whatever the caller sent for it.
        if (key === '__proto__') setOwn(instance, key, value);
        else Reflect.set(instance, key, value);
      }
      return instance;
    },
  };
}
