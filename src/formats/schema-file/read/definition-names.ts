// The rules of ../words.ts, for the compiler.

type IsUpper<Letter extends string> = Letter extends Lowercase<Letter> ? false : true;
type StartsLower<Text> = Text extends `${infer First}${string}`
  ? First extends Uppercase<First>
    ? false
    : true
  : false;
type StartsWord<After> = After extends `s${infer Rest}` ? StartsLower<Rest> : StartsLower<After>;
type Gap = '_' | '-' | ' ';

type Spell<Rest, Last extends string, Done extends string> = Rest extends `${infer Letter}${infer After}`
  ? Spell<
      After,
      Letter,
      `${Done}${Letter extends Gap
        ? ''
        : Last extends Gap
          ? Uppercase<Letter>
          : [IsUpper<Last>, StartsWord<After>] extends [true, false]
            ? Lowercase<Letter>
            : Letter}`
    >
  : Done;

export type CamelCase<Name extends string> = Name extends `${infer First}${infer Rest}`
  ? IsUpper<First> extends true
    ? Spell<Rest, First, Lowercase<First>>
    : Name
  : Name;

export type KeyOfTag<Tag extends string, Name extends string> = Tag extends `${infer Key},`
  ? Key
  : Tag extends `${infer Key},${'omitempty' | 'omitzero'}`
    ? KeyOfTag<Key, Name>
    : Tag extends ''
      ? string extends Name
        ? string
        : Uncapitalize<Name>
      : Tag;
