// How much of Zod we may rely on. A host's schemas come from its own copy, which can be older or newer than ours.
import type { $ZodType } from 'zod/v4/core';
import { loadZod } from '../../on-demand.ts';

/** Every minor release of Zod 4 up to this one is tested. */
const LAST_TESTED = 6;
/** The first whose compiler we run. */
const FIRST_COMPILED = 6;

interface Version {
  readonly major: number;
  readonly minor: number;
  readonly patch: number;
}

/**
 * - `own`: the very release that we have, and a tested one. Its compiler and its internals run the schema.
 * - `tested`: its own methods run a copy, in which the user's functions are guarded.
 * - `unknown`: its own methods run the schema as it is.
 */
export type Standing = 'own' | 'tested' | 'unknown';

const versionOf = (schema: $ZodType): Version | undefined => schema._zod.version;
const isTested = (version: Version | undefined): boolean =>
  version?.major === 4 && version.minor <= LAST_TESTED;

export function standingOf(root: $ZodType, parts: Iterable<$ZodType> = []): Standing {
  const ours: Version = loadZod().version;
  const versions = [...new Set([root, ...parts].map(versionOf))];
  // Guarding makes schemas with our copy too.
  if (![ours, ...versions].every(isTested)) return 'unknown';
  const isOurs = (version: Version | undefined): boolean =>
    version?.minor === ours.minor && version.patch === ours.patch;
  return ours.minor >= FIRST_COMPILED && versions.every(isOurs) ? 'own' : 'tested';
}

/** Zod 4.0 runs only forwards. */
export const canEncode = (schema: $ZodType): boolean =>
  versionOf(schema)?.major !== 4 || versionOf(schema)?.minor !== 0;
