// Types from any source, with every reader. `plugbound/core` must not reach this file.
import { repairing } from '../engine/repairing.ts';
import { PluginError } from '../model/error.ts';
import type { Schema } from '../model/meta.ts';
import type { Direction, Type } from '../model/types.ts';
import { normalizeVersion } from '../model/version.ts';
import { warnOfPatterns } from '../values/patterns/guarded.ts';
import type { PluginMeta, TypeSource } from './infer.ts';
import { loadTonyClauses } from './on-demand.ts';
import { readDefinition, type TonyReaders } from './schema-file/read/index.ts';
import { foreignSchema, readType, type Readers } from './sources.ts';
import { describeStandard, descriptionProblem, standardConverter } from './standard-schema/index.ts';

function warnUndescribed({ input, output }: PluginMeta): string | undefined {
  const [first, second] = [foreignSchema(input), foreignSchema(output)];
  const problems = [
    first && descriptionProblem(first, 'fromMap'),
    second && descriptionProblem(second, 'toMap'),
  ];
  const sides = ['input', 'output'].filter((_, index) => problems[index]).join(' and ');
  if (!sides) return undefined;
  return `is checked, but its ${sides} cannot be described: callers see no types, and its versions cannot be compared. ${problems[0] ?? problems[1]}`;
}

/** Some libraries take `{ a: z.string() }` for an object's type, so people write that here too. */
function readWritten(definition: unknown, tony: TonyReaders): Type {
  try {
    return readDefinition(definition, tony);
  } catch (error) {
    const members = Object.values(definition ?? {}) as TypeSource[];
    if (members.length === 0 || !members.every(foreignSchema)) throw error;
    const advice = 'this is a plain object of schemas: wrap it, as in z.object({ … })';
    throw new PluginError('INVALID_SCHEMA', advice);
  }
}

export const ALL_READERS: Readers = {
  tony: { pattern: (text, origin) => loadTonyClauses().readClause(text, origin) },
  readWritten,
  standardConverter,
  describeStandard,
  warnUndescribed,
  warnOfPatterns,
  repairing,
};

/** As {@link readType}. */
export function toType(source: TypeSource, direction: Direction = 'fromMap'): Type {
  return readType(source, direction, ALL_READERS);
}

/** Any plugin's meta in the model. */
export function toSchema(meta: PluginMeta): Schema {
  const version = normalizeVersion(meta.version ?? '0.0.0');
  if (version === undefined) {
    throw new PluginError('INVALID_SCHEMA', `${JSON.stringify(meta.version)} is not a semantic version`, {
      plugin: meta.name,
    });
  }
  const { config, ...rest } = meta;
  const types = { input: toType(meta.input, 'fromMap'), output: toType(meta.output, 'toMap') };
  return { ...rest, version, ...types, ...(config && { config: toType(config) }) };
}
