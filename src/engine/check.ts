import type { Issue } from '../model/issue.ts';
import type { Type } from '../model/types.ts';
import { interpret } from './interpreter/interpret.ts';
import { DEFAULTS } from './options.ts';
import { Unconverted } from './outcome.ts';

/** What is wrong with one map, for a reader or writer that must judge a default or a literal. */
export function checkMap(
  type: Type,
  map: unknown,
  unknownKeys: 'strip' | 'reject' = 'strip',
): readonly Issue[] {
  const result = interpret(type, 'fromMap', { ...DEFAULTS, unknownKeys })(map);
  return result instanceof Unconverted && !(result.outcome instanceof Promise) ? result.outcome : [];
}
