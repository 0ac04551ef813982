// The grammar of type-text.ts, for the compiler. Each step gives `[type, the text that is left]`, or `false`.

/** The plugin's side of a type, or the map's. */
export type Side = 'value' | 'map';

type Whole = `${'' | 'u'}int${'' | 8 | 16 | 32}` | 'integer' | 'byte' | 'rune';

type Plain = Record<Whole | 'float32' | 'float64' | 'number', number> &
  Record<'bool' | 'boolean', boolean> & {
    string: string;
    'uuid.UUID': string;
    never: never;
    null: null;
    true: true;
    false: false;
  };

interface Words {
  value: Plain &
    Record<'int64' | 'uint64', bigint> &
    Record<'datetime' | 'time.Time', Date> &
    Record<'duration' | 'time.Duration', number> & { bytes: Uint8Array };
  map: Plain &
    Record<'int64' | 'uint64' | 'time.Duration', number | string> &
    Record<'datetime' | 'time.Time' | 'duration' | 'bytes', string>;
}

/** Listed keys may each be absent. */
export type RecordOf<Key, Element> = [Key] extends [string]
  ? string extends Key
    ? Record<string, Element>
    : Partial<Record<Key & string, Element>>
  : Record<string, Element>;

type Space = ' ' | '\n' | '\t';
type Trim<Text> = Text extends `${Space}${infer Rest}` ? Trim<Rest> : Text;
type Mark = Space | '|' | ',' | '[' | ']' | '(' | ')' | '<' | '>';

type Word<Text, On extends Side, Read extends string = ''> = Text extends '' | `${Mark}${string}`
  ? [
      Read extends keyof Words[On]
        ? Words[On][Read]
        : Read extends `${infer Value extends number}`
          ? Value
          : unknown,
      Text,
    ]
  : Text extends `${infer Letter}${infer Rest}`
    ? Word<Rest, On, `${Read}${Letter}`>
    : false;

/** A union, and then the mark that must follow it. */
type Until<Text, On extends Side, End extends string> =
  Union<Text, On> extends [infer Type, `${End}${infer Rest}`] ? [Type, Rest] : false;

type Tuple<Text, On extends Side, Read extends unknown[] = []> =
  Union<Text, On> extends [infer Type, `${infer End}${infer Rest}`]
    ? End extends ','
      ? Tuple<Rest, On, [...Read, Type]>
      : [[...Read, Type], Rest]
    : false;

type Quoted<Body, Rest> = Body extends `${string}\\${string}` ? false : [Body, Rest];

type GoForm<Text, On extends Side> = Text extends `*${infer Inner}`
  ? Single<Inner, On> extends [infer Type, infer Rest]
    ? [Type | null, Rest]
    : false
  : Text extends `map[${infer Inner}`
    ? Until<Inner, 'map', ']'> extends [infer Key, infer After]
      ? Single<After, On> extends [infer Type, infer Rest]
        ? [RecordOf<Key, Type>, Rest]
        : false
      : false
    : Text extends `[]${infer Inner}`
      ? Word<Inner, On> extends [unknown, infer Rest extends string]
        ? Inner extends `${'byte' | 'uint8'}${Rest}`
          ? [Words[On]['bytes'], Rest]
          : Trim<Inner> extends '' | `${'|' | ',' | '>' | ')' | ']'}${string}`
            ? [[], Inner]
            : Single<Inner, On> extends [infer Type, infer After]
              ? [Type[], After]
              : false
        : false
      : false;

type Generic<Text, On extends Side> = Text extends `Array<${infer Inner}`
  ? Until<Inner, On, '>'> extends [infer Type, infer Rest]
    ? [Type[], Rest]
    : false
  : Text extends `Record<${infer Inner}`
    ? Until<Inner, 'map', ','> extends [infer Key, infer After]
      ? Until<After, On, '>'> extends [infer Type, infer Rest]
        ? [RecordOf<Key, Type>, Rest]
        : false
      : false
    : Word<Text, On>;

type Single<Text, On extends Side> = Text extends `${'*' | '[]' | 'map['}${string}`
  ? GoForm<Text, On>
  : Text extends `(${infer Inner}`
    ? Until<Inner, On, ')'>
    : Text extends `[${infer Inner}`
      ? Tuple<Inner, On>
      : Text extends `'${infer Body}'${infer Rest}`
        ? Quoted<Body, Rest>
        : Text extends `"${infer Body}"${infer Rest}`
          ? Quoted<Body, Rest>
          : Generic<Text, On>;

type Lists<Step> = Step extends [infer Type, infer Text]
  ? Trim<Text> extends `[]${infer Rest}`
    ? Lists<[Type[], Rest]>
    : [Type, Trim<Text>]
  : false;

type Union<Text, On extends Side, Read = never> =
  Lists<Single<Trim<Text>, On>> extends [infer Type, infer After]
    ? After extends `|${infer Rest}`
      ? Union<Rest, On, Read | Type>
      : [Read | Type, After]
    : false;

export type TextType<Text extends string, On extends Side> = string extends Text
  ? unknown
  : Union<Text, On> extends [infer Type, '']
    ? Type
    : unknown;
