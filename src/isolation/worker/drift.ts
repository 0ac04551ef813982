// Each thread reads the module from disk, where it may have been edited since its plugins were registered.
import { diffSchemas } from '../../compatibility/diff.ts';
import { readDescription } from '../../remote/describe/read.ts';
import type { LoadedPlugin } from './messages.ts';

/** The first registered plugin that a later thread lacks or breaks, as `name@version`. */
export function brokenBy(
  registered: readonly LoadedPlugin[],
  loaded: readonly LoadedPlugin[],
): string | undefined {
  const texts = new Set(loaded.map(({ description }) => description));
  const changed = registered.filter(({ description }) => !texts.has(description));
  const metas = changed.length > 0 ? [...texts].map(readDescription) : [];
  for (const { description } of changed) {
    const older = readDescription(description);
    const newer = metas.find(({ name, version }) => name === older.name && version === older.version);
    if (!newer || diffSchemas(older, newer).breaking) return `${older.name}@${older.version}`;
  }
  return undefined;
}
