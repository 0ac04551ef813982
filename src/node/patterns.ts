// Node's form of values/patterns/engine.ts: RegExp where that is sure to be quick, and otherwise re2js.
import { createRequire } from 'node:module';
import type * as re2js from 're2js';
import { shorten } from '../model/issue.ts';
import { growthOf, STEEP, warnOfBacktracking } from '../values/patterns/backtracking.ts';
import type { Matcher } from '../values/patterns/engine.ts';
import { toRe2 } from '../values/patterns/re2-syntax.ts';

/** RegExp gets the texts that cost it at most about this many steps. */
const MAX_STEPS = 10_000_000;
/** The time for each character grows with the size of re2js's program. */
const MAX_INSTRUCTIONS = 50_000;
const MAX_UNTRUSTED_LENGTH = 10_000;
const MAX_KEPT = 1000;

export const HAS_LINEAR_ENGINE: boolean = true;

/** Throws where RE2 has no such expression. */
function linear(pattern: string): Matcher {
  const conditions = toRe2(pattern);
  const { RE2JS } = createRequire(import.meta.url)('re2js') as typeof re2js;
  let size = 0;
  const tests = conditions.map(([source, matches]) => {
    const expression = RE2JS.compile(source, source.includes('(?<') ? RE2JS.LOOKBEHINDS : 0);
    if ((size += expression.programSize()) > MAX_INSTRUCTIONS) throw new RangeError('it is too large');
    return (text: string) => expression.test(text) === matches;
  });
  return { test: (text) => tests.every((passes) => passes(text)) };
}

const reasonOf = (error: unknown): string => shorten((error as Error).message.split('\n')[0] ?? '', 100);

function choose(pattern: string): Matcher {
  const native = new RegExp(pattern, 'u');
  const growth = growthOf(pattern) ?? Infinity;
  if (growth === 1) return native;
  function safest(): Matcher {
    try {
      return linear(pattern);
    } catch (error) {
      warnOfBacktracking(pattern, `Simplify it: re2js cannot run it, since ${reasonOf(error)}`);
      return native;
    }
  }
  if (growth >= STEEP) {
    const matcher = safest();
    if (growth === Infinity || matcher === native) return matcher;
  }
  const longest = MAX_STEPS ** (1 / growth);
  let forLong: Matcher | undefined;
  return { test: (text) => (text.length <= longest ? native : (forLong ??= safest())).test(text) };
}

const kept = new Map<string, Matcher>();

export function compilePattern(pattern: string): Matcher {
  let matcher = kept.get(pattern);
  if (matcher) return matcher;
  if (kept.size >= MAX_KEPT) kept.clear();
  kept.set(pattern, (matcher = choose(pattern)));
  return matcher;
}

export function compileUntrusted(pattern: string): Matcher {
  try {
    if (pattern.length > MAX_UNTRUSTED_LENGTH) throw new RangeError('it is too long');
    new RegExp(pattern, 'u');
    return linear(pattern);
  } catch (cause) {
    const message = `the untrusted pattern /${shorten(pattern)}/ cannot run in linear time: ${reasonOf(cause)}`;
    throw new Error(message, { cause });
  }
}
