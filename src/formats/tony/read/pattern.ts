// What a schema says, with every name resolved. Recursion is judged on this, and then it is lowered to the model.
import { ANY, NULL } from '../../../model/common.ts';
import { describeType, listWords } from '../../../model/describe.ts';
import { shorten, type Path } from '../../../model/issue.ts';
import type { Type } from '../../../model/types.ts';
import type { TextPoint } from './source.ts';

export type Pattern = Leaf | HasPath | Mapping | Several | Wrapper | Keyed | Reference;

/** A pattern with no patterns inside. */
export interface Leaf {
  readonly op: 'leaf';
  readonly type: Type;
}

interface HasPath {
  readonly op: 'has-path';
  readonly text: string;
  readonly path: Path;
}

export interface MappingMember {
  readonly key: string;
  readonly pattern: Pattern;
  readonly required: boolean;
}

export interface Mapping {
  readonly op: 'mapping';
  readonly entries: readonly MappingMember[];
}

interface Several {
  readonly op: 'list' | 'and' | 'or';
  readonly items: readonly Pattern[];
}

export interface Wrapper {
  readonly op: 'not' | 'all' | 'subtree' | 'field' | 'array' | 'object' | 'sparsearray' | 'nullable';
  readonly operand: Pattern;
}

export interface Keyed {
  readonly op: 'key';
  readonly path: Path;
  readonly items: readonly Pattern[];
  readonly place: TextPoint;
}

/** There is one for each definition and set of arguments. */
export interface Reference {
  readonly op: 'ref';
  readonly name: string;
  readonly place: TextPoint;
  /** Set once the definition has been read, which may be after it is first used. */
  body: Pattern;
}

export function leaf(type: Type, constraint: string): Leaf {
  return { op: 'leaf', type: { ...type, constraint } };
}

export const ANYTHING: Leaf = { op: 'leaf', type: ANY };
/** An untagged `null`. It matches anything, yet as the key of an item of `!key` it is a value. */
export const WILDCARD: Leaf = { op: 'leaf', type: ANY };
export const ONLY_NULL: Leaf = leaf(NULL, 'literal');

/** The patterns written inside this one. */
export function partsOf(pattern: Pattern): readonly Pattern[] {
  if (pattern.op === 'mapping') return pattern.entries.map((entry) => entry.pattern);
  if ('items' in pattern) return pattern.items;
  return 'operand' in pattern ? [pattern.operand] : [];
}

/** A few words for a pattern, for the operations that report a failure as a whole. */
export function sketch(pattern: Pattern, levels = 2): string {
  if (pattern.op === 'leaf') return describeType(pattern.type);
  if (pattern.op === 'ref') return pattern.name;
  if (pattern.op === 'has-path') return `a value with the path ${shorten(pattern.text)}`;
  if (levels === 0) return '…';
  const parts = partsOf(pattern)
    .slice(0, 13)
    .map((part) => sketch(part, levels - 1));
  const brief = (text: string): string => shorten(text, 120);
  switch (pattern.op) {
    case 'mapping':
      if (parts.length === 0) return 'an object';
      return `{${brief(parts.map((part, index) => `${shorten(pattern.entries[index]?.key ?? '')}: ${part}`).join(', '))}}`;
    case 'list':
      return `[${brief(parts.join(', '))}]`;
    case 'and':
    case 'or':
      return (
        brief(parts.length > 12 ? `${parts.join(', ')}, …` : listWords(parts, pattern.op)) ||
        `!${pattern.op} []`
      );
    case 'field':
      return `a value whose key is ${parts.join()}`;
    default:
      return `${pattern.op}(${brief(parts.join(', '))})`;
  }
}
