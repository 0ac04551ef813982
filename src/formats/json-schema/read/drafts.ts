import type { Json } from '../../../model/types.ts';
import { annotationsOf } from './keywords.ts';

export type Draft = 4 | 6 | 7 | 2019 | 2020;

const DRAFTS: ReadonlyMap<string, Draft> = new Map([
  ['draft-04/schema', 4],
  ['draft-06/schema', 6],
  ['draft-07/schema', 7],
  ['draft/2019-09/schema', 2019],
  ['draft/2020-12/schema', 2020],
  ['schema', 2020],
]);

/** The draft that a `$schema` names. Another meta-schema could give any keyword another meaning. */
export function draftOf(uri: Json): Draft | undefined {
  const name =
    typeof uri === 'string' ? /^https?:\/\/json-schema\.org\/([^#]*)#?$/.exec(uri)?.[1] : undefined;
  return DRAFTS.get(name ?? '');
}

/** One schema object of an older draft, in the keywords of 2020-12. */
export function modernize(
  schema: Readonly<Record<string, Json>>,
  draft: Draft,
): Readonly<Record<string, Json>> {
  if (draft === 2020) return schema;
  const { $ref, description = null } = schema;
  // Up to draft-07, a reference replaces the rules beside it.
  if ($ref !== undefined && draft <= 7) return { ...annotationsOf(schema), description, $ref };
  const modern = { ...schema };
  if (Array.isArray(schema.items)) {
    modern.prefixItems = schema.items;
    modern.items = schema.additionalItems ?? true;
  }
  for (const [flag, bound] of [
    ['exclusiveMinimum', 'minimum'],
    ['exclusiveMaximum', 'maximum'],
  ] as const) {
    if (draft !== 4 || typeof schema[flag] !== 'boolean') continue;
    const limit = schema[bound];
    if (schema[flag] && limit !== undefined) modern[flag] = limit;
    else Reflect.deleteProperty(modern, flag);
  }
  return modern;
}
