// The reader of one type. `plugbound/core` holds it, so what only a whole schema needs is reached from schema.ts.
import type { Type } from '../../../model/types.ts';
import { isRecord, type Members } from '../../../values/objects.ts';
import { readObjects } from './objects.ts';
import { ALONE, UNREAD } from './scope.ts';
import { Source, type Spot } from './spot.ts';
import { TypeReader, type TonyReaders } from './types.ts';

export type { TonyReaders };

/** One error serves better than one for each of its keywords. */
export function refuseJsonSchema(root: Spot): void {
  const { $schema, type, properties } = isRecord(root.value) ? root.value : ({} as Members);
  const isDeclared = typeof $schema === 'string' && $schema.includes('json-schema.org');
  if (!isDeclared && !(type === 'object' && isRecord(properties))) return;
  root.report('this is a JSON Schema: read it in code, with fromJsonSchema');
  throw root.source.error();
}

/** One type, written in code as a schema file would have it. */
export function readDefinition(definition: unknown, tony: TonyReaders): Type {
  const root = readObjects(definition, new Source('Invalid type definition'));
  refuseJsonSchema(root);
  const isType = typeof definition === 'string' || (typeof definition === 'object' && definition !== null);
  if (!isType) root.expect('type text, a type definition, a loaded type or a Standard Schema');
  const type = isType ? new TypeReader(tony, ALONE).read(root) : UNREAD;
  root.source.throwIfInvalid();
  return type;
}
