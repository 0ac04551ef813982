// What the tags in a doc comment do to a type.
import { listWords } from '../../../model/describe.ts';
import { messageOf } from '../../../model/error.ts';
import { quote, type Path } from '../../../model/issue.ts';
import { NUMBERS } from '../../../model/scalars.ts';
import { didYouMean } from '../../../model/suggest.ts';
import type { ScalarName, ScalarType, Type } from '../../../model/types.ts';
import { unicodePattern } from '../../../values/unicode-pattern.ts';
import { isOwnFile } from './compiler.ts';
import { findTag, strayTagsOf, valueOf, type Docs, type Tag } from './docs.ts';
import { placeAt, type Problems } from './problems.ts';
import {
  COUNT_TAGS,
  isOurTag,
  NUMBER_TAGS,
  RULE_TAGS,
  SCALAR_TAGS,
  slipHint,
  SYNONYMS,
  TAGS_FOR,
} from './tag-names.ts';
import type { ts } from './typescript.js';

export type Complain = (tag: Tag, message: string) => void;

const FORMATS = ['email', 'uuid', 'uri', 'date', 'date-time'];

/** How far a tag looks into lists and unions for a value that it fits. */
const REACH = 8;

/** An installed package's comments were written for other tools and cannot be mended, so they only warn. */
export function complainer(problems: Problems, path: Path): Complain {
  return (tag, message) =>
    problems[isOwnFile(tag.file) ? 'error' : 'warn'](
      placeAt(tag.file, tag.position),
      path,
      `@${tag.name} ${message}`,
    );
}

export function checkTagNames(docs: Docs, holder: keyof typeof TAGS_FOR, complain: Complain): void {
  for (const tag of docs.tags) {
    if (TAGS_FOR[holder].includes(tag.name)) continue;
    const scalar = tag.name === 'type' && valueOf(tag).replace(/[{}]/g, '');
    if (isOurTag(tag.name)) complain(tag, `has no meaning on a ${holder}`);
    else if (scalar && SCALAR_TAGS.includes(scalar)) complain(tag, `is not read; write @${scalar}`);
    else if (slipHint(tag.name)) complain(tag, `is not a known tag${slipHint(tag.name)}`);
  }
}

/** A format that we do not check, such as `byte`, stays as a line of the description. */
export function formatNote(problems: Problems, path: Path, docs: Docs): string | undefined {
  const tag = findTag(docs, 'format');
  if (!tag || FORMATS.includes(valueOf(tag))) return undefined;
  const hint = didYouMean(valueOf(tag), FORMATS) || `; the checked ones are ${listWords(FORMATS, 'and')}`;
  problems.warn(
    placeAt(tag.file, tag.position),
    path,
    `@format ${quote(valueOf(tag))} is kept as a note, and not checked${hint}`,
  );
  return `Format: ${valueOf(tag)}`;
}

/** An `@omit` that went unread would let a secret out. */
export function checkTagPlaces(member: ts.Symbol, complain: Complain): void {
  const own = (member.declarations ?? []).filter((node) => node.pos >= 0 && isOwnFile(node.getSourceFile()));
  for (const tag of own.flatMap(strayTagsOf))
    complain(tag, 'counts only in a /** doc comment */ before its member');
}

/** One tag as a change to the types that it fits. */
interface Rule {
  readonly needs: string;
  readonly apply: (type: Type) => Type | undefined;
}

function onScalars(needs: string, fits: (scalar: ScalarName) => boolean, change: Partial<ScalarType>): Rule {
  return {
    needs,
    apply: (type) => (type.node === 'scalar' && fits(type.scalar) ? { ...type, ...change } : undefined),
  };
}

const isBig = (scalar: string): boolean => scalar === 'int64' || scalar === 'uint64';
const isPlain = (scalar: ScalarName): boolean => NUMBERS[scalar] !== undefined;
const isText = (scalar: ScalarName): boolean => scalar === 'string';

/** The rule, or what is wrong with the tag's value. */
function toRule(name: string, text: string): Rule | string {
  if (SCALAR_TAGS.includes(name)) {
    const change = { scalar: name as ScalarName };
    if (isBig(name)) return onScalars('a bigint; a number holds no more than @int', isBig, change);
    return onScalars('a number', isPlain, change);
  }
  if (name === 'format') {
    const isChecked = FORMATS.includes(text);
    const rule = onScalars(
      'a string',
      isText,
      isChecked ? { [name as string]: text } : { annotations: { format: text } },
    );
    // A Date has its format already.
    const saysNothing = (type: Type): boolean =>
      !isChecked || (type.node === 'scalar' && type.scalar === 'datetime');
    return { ...rule, apply: (type) => rule.apply(type) ?? (saysNothing(type) ? type : undefined) };
  }
  if (name === 'pattern') {
    const pattern = unicodePattern(text) ?? text;
    try {
      if (new RegExp(pattern, 'u').source === '(?:)') return 'takes a regular expression';
    } catch (error) {
      return `is broken: ${messageOf(error)}`;
    }
    return onScalars('a string', isText, { pattern });
  }
  if (name === 'unique') {
    const unique = text !== 'false';
    return { needs: 'an array', apply: (type) => (type.node === 'list' ? { ...type, unique } : undefined) };
  }
  return toBound(name, text.split(/\s/, 1)[0] ?? '');
}

function toBound(name: string, word: string): Rule | string {
  const digits = word.replace(/(?<=\d)_|(?<=\d)n$/g, '');
  const bound = digits === '' ? NaN : Number(digits);
  if (!Number.isFinite(bound)) return `takes a number, not ${quote(word)}`;
  if (/^-?\d+$/.test(digits) && BigInt(digits) !== BigInt(bound)) return `cannot hold ${word} exactly`;
  const change = { [name]: bound };
  if (name === 'multipleOf')
    return bound > 0 ? onScalars('a number', isPlain, change) : 'takes a number above 0';
  if (NUMBER_TAGS.includes(name)) {
    const fits = (scalar: ScalarName): boolean => isPlain(scalar) || isBig(scalar) || scalar === 'duration';
    return onScalars('a number or a bigint; lengths have @minLength and @minItems', fits, change);
  }
  if (!Number.isSafeInteger(bound) || bound < 0) return `takes a count, not ${word}`;
  if (!COUNT_TAGS.includes(name)) {
    return onScalars('a string or a Uint8Array', (scalar) => isText(scalar) || scalar === 'bytes', change);
  }
  const apply: Rule['apply'] = (type) =>
    (type.node === 'list' && !type.prefix) || type.node === 'map' ? { ...type, ...change } : undefined;
  return { needs: 'an array or a record', apply };
}

/** The type with the rule on the outermost values that it fits, or undefined if there are none. */
function applyWithin(type: Type, rule: Rule, reach: number): Type | undefined {
  const changed = rule.apply(type);
  if (changed || reach === 0) return changed;
  const inner = (part: Type): Type | undefined => applyWithin(part, rule, reach - 1);
  switch (type.node) {
    case 'ref': {
      const target = inner(type.resolve());
      // It is no longer the type of that name.
      return target && (Object.fromEntries(Object.entries(target).filter(([key]) => key !== 'name')) as Type);
    }
    case 'nullable':
    case 'list':
    case 'map': {
      const element = inner(type.element);
      return element && { ...type, element };
    }
    case 'custom': {
      const base = inner(type.base);
      return base && { ...type, base };
    }
    case 'union': {
      const variants = type.variants.map(inner);
      if (!variants.some(Boolean)) return undefined;
      return { ...type, variants: type.variants.map((variant, index) => variants[index] ?? variant) };
    }
    default:
      return undefined;
  }
}

const OPPOSITES = [
  ['min', 'max'],
  ['minLength', 'maxLength'],
  ['minItems', 'maxItems'],
] as const;

/** Applies integer types and bounds. `complainOfFit` hears of a tag that fits no part of the type. */
export function applyRules(type: Type, docs: Docs, complain: Complain, complainOfFit = complain): Type {
  const tags = docs.tags.filter((tag) => RULE_TAGS.includes(tag.name));
  if (tags.length === 0) return type;
  const nameOf = (tag: Tag): string => SYNONYMS.get(tag.name) ?? tag.name;
  const kinds = tags.filter((tag) => SCALAR_TAGS.includes(nameOf(tag)));
  const rival = kinds.find((tag) => tag.name !== kinds[0]?.name);
  if (rival) complain(rival, `contradicts @${kinds[0]?.name}`);
  for (const pair of OPPOSITES) {
    const [low, high] = pair.map((name) => tags.find((tag) => nameOf(tag) === name));
    if (low && high && parseFloat(low.text) > parseFloat(high.text)) complain(low, `is above @${high.name}`);
  }
  for (const tag of new Set([...kinds, ...tags])) {
    const rule = toRule(nameOf(tag), valueOf(tag));
    if (typeof rule === 'string') {
      complain(tag, rule);
      continue;
    }
    const changed = applyWithin(type, rule, REACH);
    if (!changed) complainOfFit(tag, `needs ${rule.needs}`);
    type = changed ?? type;
  }
  return type;
}
