// What a second run breaks for the callers of the package that it replaces.
import { diffSchemas, formatChange } from '../compatibility/diff.ts';
import { parseSchema } from '../formats/schema-file/index.ts';
import type { Change } from '../model/change.ts';
import { messageOf } from '../model/error.ts';
import { reachable } from '../model/graph.ts';
import { numberNamesOf } from '../model/number-names.ts';
import type { Schema } from '../model/meta.ts';
import { shownPath, type Problems } from '../formats/typescript/read/problems.ts';
import { wrongVersionNumber } from '../compatibility/versions.ts';
import { existingText, isGenerated } from './output.ts';

/** The number of each named member of an enum, by `Enum.Member`. */
function memberNumbers({ input, output }: Schema): Map<string, number> {
  const refs = [...reachable([input, output])].filter((type) => type.node === 'ref');
  return new Map(
    refs.flatMap((ref) =>
      [...(numberNamesOf(ref.resolve()) ?? [])].map(
        ([number, name]) => [`${ref.name}.${name}`, number] as const,
      ),
    ),
  );
}

/** A member that is put into the middle of an enum moves those after it, which the diff of the numbers cannot see. */
function renumbered(older: Schema, newer: Schema): Change[] {
  const now = memberNumbers(newer);
  return [...memberNumbers(older)]
    .filter(([name, number]) => (now.get(name) ?? number) !== number)
    .map(([name, number]) => ({
      severity: 'breaking',
      path: [],
      message: `${name} was ${number}, and is now ${now.get(name)}`,
    }));
}

function breaksOf(older: Schema, newer: Schema | undefined, version: string): string[] {
  const changes = newer
    ? [
        ...diffSchemas(older, newer).changes.filter(({ severity }) => severity === 'breaking'),
        ...renumbered(older, newer),
      ]
    : [{ severity: 'breaking', path: [], message: 'is no longer served' } as const];
  const broken = wrongVersionNumber(older.version, version, changes);
  const advice = `this breaks callers of ${older.version}, so set the package's version to ${broken?.suggested}`;
  return broken ? changes.map((change) => `${newer ? formatChange(change) : change.message}; ${advice}`) : [];
}

/** Only warns, since a service that has no callers yet may change freely. */
export function warnOfBreaks(
  oldFiles: readonly string[],
  schemas: ReadonlyMap<string, Schema>,
  version: string,
  problems: Problems,
): void {
  for (const path of oldFiles) {
    const text = existingText(path) ?? '';
    if (!isGenerated(text)) continue;
    const file = shownPath(path);
    try {
      for (const message of breaksOf(parseSchema(text, { file }), schemas.get(path), version))
        problems.warn({ file }, [], message);
    } catch (error) {
      problems.warn({ file }, [], `cannot be compared with its successor: ${messageOf(error)}`);
    }
  }
}
