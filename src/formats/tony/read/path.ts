import { ANY } from '../../../model/common.ts';
import type { Path } from '../../../model/issue.ts';
import type { Type } from '../../../model/types.ts';
import { matchAt, readQuoted } from './tokens.ts';

/** `a.b`, `a[0]`, `[1].x`, `"a.b"`. Undefined for a wildcard or a broken path. */
export function parsePath(text: string): Path | undefined {
  const path: (string | number)[] = [];
  for (let at = 0; at < text.length;) {
    const index = matchAt(/\[\d{1,15}\]/y, text, at);
    if (index) {
      path.push(Number(index.slice(1, -1)));
      at += index.length;
      continue;
    }
    if (path.length > 0 && text[at++] !== '.') return undefined;
    const word = matchAt(/[^.[\]{}"'][^.[\]{}]*/y, text, at);
    const quoted = matchAt(/["']/y, text, at) ? readQuoted(text, at) : undefined;
    const key = word === undefined ? quoted : { text: word, end: at + word.length };
    if (!key || word === '*') return undefined;
    path.push(key.text);
    at = key.end;
  }
  return path;
}

/** How many types {@link typeAt} makes for a path. */
export function costOf(path: Path, isOpenEnded: boolean): number {
  const padded = isOpenEnded ? path.slice(0, -1) : path;
  return padded.reduce<number>((sum, step) => sum + (typeof step === 'number' ? step + 1 : 1), 0);
}

/** A value in which the path exists, and leads to `end`. */
export function typeAt(path: Path, end: Type, constraint: string): Type {
  return path.reduceRight<Type>((type, step) => {
    if (typeof step === 'string') {
      return {
        node: 'struct',
        fields: [{ key: step, name: step, type, required: true }],
        rest: ANY,
        constraint,
      };
    }
    const prefix = type === ANY ? {} : { prefix: [...Array<Type>(step).fill(ANY), type] };
    return { node: 'list', ...prefix, element: ANY, minItems: step + 1, constraint };
  }, end);
}
