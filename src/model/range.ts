import type Range from 'semver/classes/range.js';
import { loadCompare, loadRange } from './libraries.ts';

export const MAX_SPEC_LENGTH = 512;

/** Undefined for text that is not a semver range. */
export function parseRange(text: string): Range | undefined {
  const SemverRange = loadRange();
  try {
    return text.length <= MAX_SPEC_LENGTH ? new SemverRange(text) : undefined;
  } catch {
    return undefined;
  }
}

/** Negative where `a` is the lower version. */
export const compareVersions = (a: string, b: string): number => loadCompare()(a, b);
