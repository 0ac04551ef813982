// A type definition written in code, and what the compiler can learn from one.
import type { Json } from '../../../model/types.ts';
import type { CamelCase, KeyOfTag } from './definition-names.ts';
import type { RecordOf, Side, TextType } from './definition-text.ts';

/** Limits on a value. They may stand on a field or on any type. */
interface Constraints {
  readonly enum?: readonly (Json | bigint)[];
  /** A number; for a duration, text such as `1h30m`. The same goes for the other bounds. */
  readonly min?: number | bigint | string;
  readonly max?: number | bigint | string;
  readonly exclusiveMin?: number | bigint | string;
  readonly exclusiveMax?: number | bigint | string;
  readonly multipleOf?: number;
  /** Code points of a string, or the length of bytes. */
  readonly minLength?: number;
  readonly maxLength?: number;
  /** A regular expression with the `u` flag, which may match anywhere in the string. */
  readonly pattern?: string;
  readonly format?: 'email' | 'uuid' | 'uri' | 'date' | 'date-time' | (string & {});
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly unique?: boolean;
}

/** One field of a struct, as a schema file writes it. */
export interface FieldDefinition extends Constraints {
  readonly name: string;
  /** The key in the map. Default: `name` with its first letter lowered. */
  readonly json?: string;
  /** The name in the plugin. Default: `name` in camel case. */
  readonly property?: string;
  readonly type?: TypeDefinition;
  readonly required?: boolean;
  /** Written as in a map. */
  readonly default?: Json | bigint;
  readonly description?: string;
  readonly deprecated?: boolean | string;
}

/** A type as a schema file's mapping. */
export interface TypeMapping extends Constraints {
  readonly name?: string;
  readonly kind?: 'struct' | 'primitive' | 'slice' | 'map' | 'pointer' | 'union' | 'tuple' | (string & {});
  readonly description?: string;
  readonly type?: TypeDefinition;
  readonly fields?: readonly FieldDefinition[];
  /** The type of a struct's other members. */
  readonly rest?: TypeDefinition;
  readonly key?: TypeDefinition;
  readonly element?: TypeDefinition;
  readonly items?: readonly TypeDefinition[];
  readonly variants?: readonly TypeDefinition[];
  /** The map key that decides among a union's variants. */
  readonly tag?: string;
  /** Exactly one variant may match. */
  readonly exclusive?: boolean;
  /** A Tony pattern that the map must match too. */
  readonly accept?: string;
}

/** A type as a schema file writes it: text such as `int[]`, or a mapping. */
export type TypeDefinition = string | TypeMapping;

/** What the plugin sees for a definition. It is `unknown` where the compiler does not know the definition's words. */
export type DefinitionValue<Definition> = Infer<Definition, 'value'>;

/** What a map holds for a definition. */
export type DefinitionMap<Definition> = Infer<Definition, 'map'>;

type Infer<Definition, On extends Side> = Definition extends string
  ? TextType<Definition, On>
  : keyof TypeMapping extends keyof Definition
    ? unknown
    : Listed<Definition, OfKind<Definition, On>>;

type OfKind<Definition, On extends Side> = Definition extends { kind: infer Kind }
  ? string extends Kind
    ? unknown
    : Kind extends 'pointer'
      ? ElementOf<Definition, On> | null
      : Kind extends 'map'
        ? DictionaryOf<Definition, On>
        : Kind extends 'struct'
          ? StructOf<Definition, On>
          : ByKeys<Definition, On>
  : ByKeys<Definition, On>;

type ByKeys<Definition, On extends Side> = Definition extends { fields: unknown } | { rest: unknown }
  ? StructOf<Definition, On>
  : Definition extends { variants: readonly (infer Variant)[] }
    ? Infer<Variant, On>
    : Definition extends { items: infer Items extends readonly unknown[] }
      ? TupleOf<Definition, { -readonly [At in keyof Items]: Infer<Items[At], On> }, On>
      : Definition extends { key: unknown }
        ? DictionaryOf<Definition, On>
        : Definition extends { element: 'byte' | { type: 'byte' } }
          ? TextType<'bytes', On>
          : Definition extends { element: unknown }
            ? ElementOf<Definition, On>[]
            : InnerOf<Definition, On>;

type InnerOf<Definition, On extends Side> = Definition extends { type: infer Type }
  ? Infer<Type, On>
  : unknown;

type ElementOf<Definition, On extends Side> = Definition extends { element: infer Element }
  ? Infer<Element, On>
  : unknown;

type DictionaryOf<Definition, On extends Side> = RecordOf<
  Definition extends { key: infer Key } ? Infer<Key, 'map'> : string,
  ElementOf<Definition, On>
>;

type TupleOf<Definition, Members, On extends Side> = Members extends unknown[]
  ? [
      ...(Definition extends { minItems: number } ? Partial<Members> : Members),
      ...(Definition extends { element: unknown } ? ElementOf<Definition, On>[] : []),
    ]
  : unknown;

/** An `enum` narrows what map and plugin hold alike. A converted scalar has other spellings too. */
type Listed<Definition, Base> = Definition extends { enum: readonly (infer Choice)[] }
  ? IsConverted<Definition> extends true
    ? Base
    : unknown extends Base
      ? Definition extends { type: unknown }
        ? Definition extends { type: 'any' | 'unknown' | 'interface{}' }
          ? Choice
          : unknown
        : Choice
      : [Choice] extends [string | number | boolean | null]
        ? Choice | Extract<Base, null>
        : Base
  : Base;

type IsConverted<Definition> = Definition extends string
  ? Definition extends `${string}${'int64' | 'time' | 'duration' | 'byte'}${string}`
    ? true
    : false
  : Definition extends { type: infer Inner } | { element: infer Inner }
    ? IsConverted<Inner>
    : Definition extends { variants: unknown }
      ? true
      : false;

type NameOf<Field, On extends Side> = On extends 'value'
  ? Field extends { property: infer Name extends string }
    ? Name
    : Field extends { name: infer Name extends string }
      ? CamelCase<Name>
      : never
  : Field extends { name: infer Name extends string }
    ? KeyOfTag<Field extends { json: infer Tag extends string } ? Tag : '', Name>
    : never;

type IsPresent<Field, On extends Side> = Field extends { default: unknown }
  ? On extends 'value'
    ? true
    : false
  : Field extends { required: true }
    ? true
    : false;

type FieldType<Field, On extends Side> = Listed<Field, InnerOf<Field, On>>;

type Flat<Members> = { [Key in keyof Members]: Members[Key] } & {};

type Fields<All extends object, On extends Side> = {
  [Field in All as IsPresent<Field, On> extends true ? NameOf<Field, On> : never]: FieldType<Field, On>;
} & {
  [Field in All as IsPresent<Field, On> extends true ? never : NameOf<Field, On>]?: FieldType<Field, On>;
};

/** An index signature covers the fields too, so it cannot be as narrow as `rest`. */
type Others<Definition> = Definition extends { rest: infer Rest }
  ? Rest extends 'never'
    ? unknown
    : Record<string, unknown>
  : unknown;

type StructOf<Definition, On extends Side> = Definition extends {
  fields: readonly (infer Field extends object)[];
}
  ? string extends NameOf<Field, On>
    ? unknown
    : Flat<Fields<Field, On> & Others<Definition>>
  : Definition extends { rest: infer Rest }
    ? Record<string, Infer<Rest, On>>
    : Record<never, never>;
