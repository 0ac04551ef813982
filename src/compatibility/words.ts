// The sentences of a diff.
import { counted, rulesOf } from '../engine/scalar-rules.ts';
import { describeChoices, describeScalar, describeType, listWords } from '../model/describe.ts';
import { shorten } from '../model/issue.ts';
import { Kind } from '../model/kinds.ts';
import type { ScalarType } from '../model/types.ts';
import { literalsOf } from './apart.ts';
import type { Atom } from './atoms.ts';
import type { Range } from './ranges.ts';

function scalarWords(type: ScalarType): string {
  const isWide = type.scalar === 'int64' || type.scalar === 'uint64';
  const words = isWide
    ? `an integer or its decimal text (${type.scalar})`
    : describeScalar(type.scalar, 'fromMap');
  const rules = rulesOf(type)
    .filter(({ expected }) => !expected.endsWith(`(${type.scalar})`))
    .map(({ expected }) => shorten(expected.replace(/^a string /, ''), 80));
  return rules.length > 0 ? `${words} (${rules.join(', ')})` : words;
}

/** `kind is "mail"`, for an object that has a tag. */
export function tagWords(atom: Atom): string | undefined {
  if (atom.form !== 'object') return undefined;
  for (const { key, type, required } of atom.members.values()) {
    const values = required ? literalsOf(type) : undefined;
    if (values?.length === 1) return `${shorten(key)} is ${describeChoices(values)}`;
  }
  return undefined;
}

export function atomWords(atom: Atom): string {
  const { type } = atom;
  if (type.node === 'any') return atom.rules[0] ? describeType(atom.rules[0].type) : 'any value';
  if (type.node === 'scalar') return scalarWords(type);
  if (atom.form === 'literals') return describeChoices([...atom.values]);
  if (atom.form !== 'object' || atom.members.size === 0) return describeType(type);
  const tag = tagWords(atom);
  return tag ? `an object whose ${tag}` : `an object {${shorten([...atom.members.keys()].join(', '))}}`;
}

const KIND_WORDS = new Map<number, string>([
  [Kind.null, 'null'],
  [Kind.boolean, 'a boolean'],
  [Kind.number, 'a number'],
  [Kind.string, 'a string'],
  [Kind.array, 'an array'],
  [Kind.object, 'an object'],
]);

export function shapeWords(atoms: readonly Atom[]): string {
  const isFree = (atom: Atom): boolean => atom.type.node === 'any' && atom.rules.length === 0;
  if (new Set(atoms.filter(isFree).map((atom) => atom.kind)).size === KIND_WORDS.size) return 'any value';
  const words = atoms.map((atom) => (isFree(atom) && KIND_WORDS.get(atom.kind)) || atomWords(atom));
  return shorten(listWords([...new Set(words)]), 300) || 'nothing';
}

export function sizeWords({ min, max }: Range, noun: string): string {
  if (max === Infinity) return min > 0 ? `at least ${counted(Number(min), noun)}` : `any number of ${noun}s`;
  const most = counted(Number(max), noun);
  return min >= max ? `exactly ${most}` : min > 0 ? `${min} to ${most}` : `at most ${most}`;
}

/** `the description was "a", is now "b"`; undefined if it is as it was. */
export function noteChange(what: string, older: unknown, newer: unknown): string | undefined {
  const [was, now] = [older, newer].map((note) => (note === undefined ? 'none' : JSON.stringify(note)));
  return was === now ? undefined : `the ${what} was ${shorten(was ?? '')}, is now ${shorten(now ?? '')}`;
}
