import type { ScalarType } from '../model/types.ts';
import { compileUntrusted, type Matcher } from '../values/patterns/engine.ts';
import type { Settings } from './options.ts';

/** Marks a scalar whose pattern runs in linear time, whatever the option `regExp` says. Copies keep the mark. */
export const UNTRUSTED = Symbol.for('plugbound.untrusted');

export function matcherOf(type: ScalarType, pattern: string, settings: Settings): Matcher {
  return UNTRUSTED in type ? compileUntrusted(pattern) : settings.regExp(pattern);
}
