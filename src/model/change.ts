import type { Path } from './issue.ts';

/** One difference between two versions of a plugin, as callers see it. */
export interface Change {
  /** Starts with `input` or `output`, then the keys of the map. */
  readonly path: Path;
  /** `undecided` could not be shown to be safe or to break; `cosmetic` does not change which data is valid. */
  readonly severity: 'breaking' | 'undecided' | 'compatible' | 'cosmetic';
  readonly message: string;
}
