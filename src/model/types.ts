/** Data that survives `JSON.stringify`. */
export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

/** `fromMap` turns a caller's map into the plugin's value; `toMap` turns it back. */
export type Direction = 'fromMap' | 'toMap';

/**
 * A plain, immutable description of data. Readers make these, and engines and writers take them.
 * Every cycle passes through a {@link RefType}, and so should any type that is used twice.
 */
export type Type =
  | AnyType
  | ScalarType
  | EnumType
  | ListType
  | MapType
  | StructType
  | NullableType
  | UnionType
  | AllType
  | NotType
  | KeyType
  | RefType
  | CustomType;

/** What any type may carry. None of it changes a verdict. */
export interface TypeNotes {
  readonly name?: string;
  readonly description?: string;
  /** Words for what is expected. A failure anywhere inside is then one issue that uses them. */
  readonly expected?: string;
  /** The source's name for this rule, copied to the issues that this very node raises. */
  readonly constraint?: string;
  /** The source's name for this definition, copied to the issues raised within it. */
  readonly definition?: string;
  /** JSON Schema's keywords that only annotate (`title`, `format`, `examples`), kept for writing them back. */
  readonly annotations?: Readonly<Record<string, Json>>;
}

/** Anything, passed by reference. */
export interface AnyType extends TypeNotes {
  readonly node: 'any';
}

/** `integer` is a whole number of any size; `nanoseconds` is Go's `time.Duration`. */
export type ScalarName =
  | 'string'
  | 'bool'
  | 'int8'
  | 'int16'
  | 'int32'
  | 'int'
  | 'int64'
  | 'uint8'
  | 'uint16'
  | 'uint32'
  | 'uint'
  | 'uint64'
  | 'integer'
  | 'float32'
  | 'float64'
  | 'datetime'
  | 'nanoseconds'
  | 'duration'
  | 'bytes';

/** The text formats that a string can be held to. */
export type Format = 'email' | 'uuid' | 'uri' | 'date' | 'date-time';

/** One value. The numeric bounds apply to numbers, to 64-bit integers and, in milliseconds, to durations. */
export interface ScalarType extends TypeNotes {
  readonly node: 'scalar';
  readonly scalar: ScalarName;
  readonly min?: number;
  readonly max?: number;
  readonly exclusiveMin?: number;
  readonly exclusiveMax?: number;
  /** For plain numbers only. */
  readonly multipleOf?: number;
  /** Code points of a string, or the length of bytes. */
  readonly minLength?: number;
  readonly maxLength?: number;
  /** A regular expression with the `u` flag, which may match anywhere in a string. */
  readonly pattern?: string;
  readonly format?: Format;
}

/** Equal to one of the values. One value makes a literal; none makes a type that nothing matches. */
export interface EnumType extends TypeNotes {
  readonly node: 'enum';
  readonly values: readonly Json[];
}

/** An array. A tuple is a `prefix` with `minItems` and `maxItems`. */
export interface ListType extends TypeNotes {
  readonly node: 'list';
  /** Types by position, for as many members as are there. */
  readonly prefix?: readonly Type[];
  /** The type of each member after the prefix. */
  readonly element: Type;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly unique?: boolean;
  /** Judges the members, as they stand in the map: from `minContains` (default 1) to `maxContains` must match. */
  readonly contains?: Type;
  readonly minContains?: number;
  readonly maxContains?: number;
}

/** A plain object with free keys. */
export interface MapType extends TypeNotes {
  readonly node: 'map';
  /** An integer scalar asks for keys in plain decimal; any other type is matched against the key's text. */
  readonly key: Type;
  readonly element: Type;
  readonly minItems?: number;
  readonly maxItems?: number;
}

/** One member of a struct. */
export interface Field {
  /** The name in the plugin. */
  readonly name: string;
  /** The name in the map. */
  readonly key: string;
  /** The name as a schema file spelled it (`UserID`), kept for writing the file back. */
  readonly declaredName?: string;
  readonly type: Type;
  /** Never true beside a default. */
  readonly required: boolean;
  /** Stands in for an absent field, in both directions. Written as in a map, and valid for `type`. */
  readonly default?: Json;
  readonly description?: string;
  readonly deprecated?: boolean | string;
}

/** An object with known fields. */
export interface StructType extends TypeNotes {
  readonly node: 'struct';
  readonly fields: readonly Field[];
  /**
   * The type of every other member. With it the struct follows JSON's rules: other members are kept, only own
   * properties count, and null is a value. Without it the `unknownKeys` option decides, and in a map null
   * counts as absent for an optional field that takes no null.
   */
  readonly rest?: Type;
}

/** Null, or the element. */
export interface NullableType extends TypeNotes {
  readonly node: 'nullable';
  readonly element: Type;
}

/** Any of the variants. Of several that match, the first that drops no key, or else the fewest, converts. */
export interface UnionType extends TypeNotes {
  readonly node: 'union';
  readonly variants: readonly Type[];
  /** The map key that decides among struct variants. The engines find one by themselves where they can. */
  readonly tag?: string;
  /** Exactly one variant may match. */
  readonly exclusive?: boolean;
}

/** All of several types. `base` converts the value; `rules` only judge the map, in both directions. */
export interface AllType extends TypeNotes {
  readonly node: 'all';
  readonly base: Type;
  readonly rules: readonly Type[];
}

/** Any map that the element refuses, passed by reference. */
export interface NotType extends TypeNotes {
  readonly node: 'not';
  readonly element: Type;
}

/** Any value whose own key matches the element. The key is `""` at the root and in a list. */
export interface KeyType extends TypeNotes {
  readonly node: 'key';
  readonly element: Type;
}

/** A named type. `resolve` gives the same object each time; two targets may share a name. */
export interface RefType extends TypeNotes {
  readonly node: 'ref';
  readonly name: string;
  readonly resolve: () => Type;
}

/**
 * Calls functions on the plugin's side of `base`. They refuse a value by throwing, and must be synchronous
 * and free of side effects, since they may run more than once. Without them the node only marks a rule
 * that the model cannot express, such as a Zod refinement.
 */
export interface CustomType extends TypeNotes {
  readonly node: 'custom';
  readonly name: string;
  readonly base: Type;
  readonly fromMap?: (value: unknown) => unknown;
  readonly toMap?: (value: unknown) => unknown;
}

/** A {@link Type} that also tells the compiler what the plugin sees (`Value`) and what callers see (`Map`). */
export type TypeOf<Value = unknown, Map = unknown> = Type & {
  /** Exists only at compile time. */
  readonly '~types'?: { readonly value: Value; readonly map: Map };
};
