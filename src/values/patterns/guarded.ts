// Where no linear engine is loaded, a pattern that needs one gets a warning. `plugbound/core` must not reach this file.
import { reachable } from '../../model/graph.ts';
import type { Type } from '../../model/types.ts';
import { warnOfBacktracking } from './backtracking.ts';
import { compilePattern, HAS_LINEAR_ENGINE, type Matcher } from '../patterns/engine.ts';

const REMEDY =
  'Simplify it, or set the option regExp to a linear engine, which a bundle does not load by itself';

/** For a generated module's pattern that RegExp may be slow on. */
export function guardedPattern(pattern: string): Matcher {
  if (!HAS_LINEAR_ENGINE) warnOfBacktracking(pattern, REMEDY);
  return compilePattern(pattern);
}

export function warnOfPatterns(root: Type): void {
  if (HAS_LINEAR_ENGINE) return;
  for (const type of reachable([root]))
    if (type.node === 'scalar' && type.pattern !== undefined) warnOfBacktracking(type.pattern, REMEDY);
}
