// Protobuf names from users' text, in the styles that `buf lint` asks for.
import { defaultJsonName } from '../descriptor.ts';

const MAX_WORDS = 12;
const WORD_START = /(?<=[a-z])(?=[A-Z])|(?<=.)(?=[A-Z][a-z])/g;

function wordsOf(text: string): string[] {
  const plain = text.normalize('NFKD').replace(/\p{M}/gu, '').replace(WORD_START, ' ');
  return (plain.match(/[A-Za-z\d]{1,60}/g) ?? []).slice(0, MAX_WORDS);
}

/** `fallback` stands in for, or in front of, text that starts with no letter. */
export function pascalCase(text: string, fallback: string): string {
  const name = wordsOf(text)
    .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
    .join('');
  return /^[A-Z]/.test(name) ? name : fallback + name;
}

export function fieldName(text: string): string {
  const words = wordsOf(text);
  const name = (/^[A-Za-z]/.test(words[0] ?? '') ? words : ['field', ...words]).join('_').toLowerCase();
  // JavaScript clients would read `constructor` and its like from the prototype of every request.
  return defaultJsonName(name) in Object.prototype ? `${name}_field` : name;
}

export function enumPrefix(enumName: string): string {
  return `${enumName.replace(WORD_START, '_').toUpperCase()}_`;
}

export function enumValueName(prefix: string, value: string): string {
  return prefix + (wordsOf(value).join('_').toUpperCase() || (value === '' ? 'EMPTY' : 'VALUE'));
}

/** A key is its own JSON name, unless compilers would refuse it or take it for an extension. */
export function jsonNameOf(key: string): string {
  return /^$|^\[|[\0\p{Cs}]/u.test(key) ? `_${JSON.stringify(key)}` : key;
}

/** The first of `name(''), name('2'), name('3')…` that is free. */
export function firstFree(name: (suffix: string) => string, isTaken: (name: string) => boolean): string {
  let count = 1;
  while (isTaken(name(count === 1 ? '' : String(count)))) count++;
  return name(count === 1 ? '' : String(count));
}

const fold = (name: string): string => name.replaceAll('_', '').toLowerCase();

/** Names that differ by more than case and underscores, as compilers demand of fields and enum values. */
export class DistinctNames {
  readonly #taken = new Set<string>();
  readonly #counts = new Map<string, number>();

  hold(name: string): void {
    this.#taken.add(fold(name));
  }

  claim(wanted: string): string {
    let name = wanted;
    let count = this.#counts.get(wanted) ?? 1;
    while (this.#taken.has(fold(name))) name = `${wanted}_${++count}`;
    this.#counts.set(wanted, count);
    this.hold(name);
    return name;
  }
}
