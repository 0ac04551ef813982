import { diffSchemas } from '../compatibility/diff.ts';
import type { Change } from '../model/change.ts';
import type { Type } from '../model/types.ts';

/** Where two types take different maps, or cannot be shown to take the same. Paths start inside the type. */
export function differences(expected: Type, found: Type): Change[] {
  const metaOf = (type: Type): Parameters<typeof diffSchemas>[0] => ({
    name: 'type',
    input: type,
    output: type,
  });
  const byPlace = new Map<string, Change>();
  // As an input and as an output, so both directions are judged. One line for a place is enough.
  for (const change of diffSchemas(metaOf(expected), metaOf(found)).changes) {
    const path = change.path.slice(1);
    const key = JSON.stringify(path);
    if (change.severity !== 'cosmetic' && !byPlace.has(key)) byPlace.set(key, { ...change, path });
  }
  return [...byPlace.values()];
}
