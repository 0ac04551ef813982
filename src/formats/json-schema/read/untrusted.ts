import { UNTRUSTED } from '../../../engine/patterns.ts';
import { messageOf } from '../../../model/error.ts';
import { reachable } from '../../../model/graph.ts';
import type { Type } from '../../../model/types.ts';
import { compileUntrusted } from '../../../values/patterns/engine.ts';
import { problem, schemaError } from './problems.ts';

/** Each costs time to compile and memory to keep. */
const MAX_PATTERNS = 1000;

/** Ties the patterns of a type that was just read to the linear engine. Throws `INVALID_SCHEMA` for one that it cannot run. */
export function distrustPatterns(root: Type): void {
  const tried = new Set<string>();
  for (const type of reachable([root])) {
    if (type.node !== 'scalar' || type.pattern === undefined) continue;
    Object.assign(type, { [UNTRUSTED]: true });
    try {
      if (!tried.has(type.pattern)) compileUntrusted(type.pattern);
      if (tried.add(type.pattern).size > MAX_PATTERNS)
        throw new RangeError(`an untrusted document may have at most ${MAX_PATTERNS} patterns`);
    } catch (error) {
      throw schemaError([problem([], 'a pattern that runs in linear time', type.pattern, messageOf(error))]);
    }
  }
}
