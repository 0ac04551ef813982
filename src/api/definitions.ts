import { PluginError } from '../model/error.ts';
import type { Type } from '../model/types.ts';
import { readDefinition, type TonyReaders } from '../read/schema-file/index.ts';

export const TONY: TonyReaders = {
  pattern() {
    throw new PluginError('INVALID_SCHEMA', 'accept clauses are not supported');
  },
};

/** A type written in code, as text or as a schema file's mapping. Throws `INVALID_SCHEMA`. */
export function readTypeDefinition(definition: unknown): Type {
  return readDefinition(definition, TONY);
}
