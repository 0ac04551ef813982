// What the compiler can tell from a document that is written in place or `as const`. All else is `unknown`.

type Side = 'value' | 'map';

type Flat<Members> = { [Key in keyof Members]: Members[Key] } & {};

type Writable<Value> = Value extends object
  ? { -readonly [Key in keyof Value]: Writable<Value[Key]> }
  : Value;

/** A list of plain strings names no key for sure. */
type RequiredKeys<Schema> = Schema extends { readonly required: readonly (infer Key extends string)[] }
  ? string extends Key
    ? never
    : Key
  : never;

/** Those whose default is of the property's type: no other is filled in. */
type DefaultedKeys<Properties> = {
  [Key in keyof Properties]: Properties[Key] extends { readonly default: infer Default }
    ? Writable<Default> extends Infer<Properties[Key], 'map'>
      ? Key
      : never
    : never;
}[keyof Properties];

type Fields<Properties, Present, On extends Side> = Flat<
  { -readonly [Key in keyof Properties as Key & Present]-?: Infer<Properties[Key], On> } & {
    -readonly [Key in keyof Properties as Exclude<Key, Present>]?: Infer<Properties[Key], On>;
  } & { [Key in Exclude<Present, keyof Properties> & string]: unknown }
>;

type Others<Schema, On extends Side> = Schema extends { readonly patternProperties: infer Patterns }
  ? Infer<Patterns[keyof Patterns], On> | Additional<Schema, On>
  : Additional<Schema, On>;

type Additional<Schema, On extends Side> = Schema extends { readonly additionalProperties: infer Rest }
  ? Infer<Rest, On>
  : unknown;

/** Declared properties alone, unless others are asked for, so that a misspelled one does not compile. */
type ObjectOf<Schema, On extends Side> = Schema extends { readonly properties: infer Properties }
  ? Fields<Properties, RequiredKeys<Schema> | (On extends 'value' ? DefaultedKeys<Properties> : never), On> &
      (Schema extends
        { readonly additionalProperties: true | object } | { readonly patternProperties: object }
        ? Record<string, unknown>
        : unknown)
  : Record<string, Others<Schema, On>>;

type Items<Schema, On extends Side> = Schema extends { readonly items: infer Item }
  ? Infer<Item, On>
  : unknown;

/** The members from `minItems` on may be missing. */
type Tuple<Prefix, Min, Rest, On extends Side, Done extends unknown[] = []> = Prefix extends readonly [
  infer First,
  ...infer Later,
]
  ? Done['length'] extends Min
    ? [...Done, ...{ -readonly [At in keyof Prefix]?: Infer<Prefix[At], On> }, ...Tail<Rest>]
    : Tuple<Later, Min, Rest, On, [...Done, Infer<First, On>]>
  : [...Done, ...Tail<Rest>];

type Tail<Rest> = [Rest] extends [never] ? [] : Rest[];

type ArrayOf<Schema, On extends Side> = Schema extends { readonly prefixItems: infer Prefix }
  ? Prefix extends readonly [unknown, ...unknown[]]
    ? Tuple<Prefix, Schema extends { readonly minItems: infer Min } ? Min : 0, Items<Schema, On>, On>
    : unknown[]
  : Items<Schema, On>[];

interface Scalars {
  string: string;
  number: number;
  integer: number;
  boolean: boolean;
  null: null;
}

type Named<Name, Schema, On extends Side> = Name extends keyof Scalars
  ? Scalars[Name]
  : Name extends 'object'
    ? ObjectOf<Schema, On>
    : Name extends 'array'
      ? ArrayOf<Schema, On>
      : unknown;

type Typed<Schema, On extends Side> = Schema extends { readonly type: infer Name }
  ? | Named<Name extends readonly unknown[] ? Name[number] : Name, Schema, On>
    | (Schema extends { readonly nullable: true } ? null : never)
  : unknown;

/** Beside `properties`, the variants only judge: their defaults are not filled in. */
type Variants<Schema, On extends Side> = Schema extends
  { readonly anyOf: readonly (infer Variant)[] } | { readonly oneOf: readonly (infer Variant)[] }
  ? Infer<Variant, Schema extends { readonly properties: unknown } ? 'map' : On>
  : unknown;

type Infer<Schema, On extends Side> = Schema extends false
  ? never
  : Schema extends { readonly const: infer Value }
    ? Writable<Value>
    : Schema extends { readonly enum: readonly (infer Value)[] }
      ? Writable<Value>
      : Schema extends { readonly type: 'object'; readonly properties?: undefined } & (
            { readonly anyOf: unknown } | { readonly oneOf: unknown }
          )
        ? Variants<Schema, On>
        : Typed<Schema, On> & Variants<Schema, On>;

/** `any`, as `JSON.parse` gives it, says nothing. */
type Known<Document, On extends Side> = 0 extends 1 & Document ? unknown : Infer<Document, On>;

/** What a plugin sees of the data that a JSON Schema describes: properties with defaults are present. */
export type JsonSchemaValue<Document> = Known<Document, 'value'>;

/** What a caller sends for a JSON Schema. */
export type JsonSchemaMap<Document> = Known<Document, 'map'>;
