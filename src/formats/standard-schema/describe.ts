// The model of any Standard Schema but Zod's, from the JSON Schema that it gives of itself.
import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import type { Direction, Type } from '../../model/types.ts';
import { jsonEqual } from '../../values/json.ts';
import type { Members } from '../../values/objects.ts';
import { readJsonSchema, type Hints } from '../json-schema/read/read.ts';

function refuse(): never {
  throw new Error('A rule has no JSON Schema');
}

/** For the libraries that we know: the options that make them throw rather than leave a rule out, and the reverse. */
const OPTIONS: ReadonlyMap<string, { strict: Members; lenient: Members }> = new Map([
  ['valibot', { strict: { errorMode: 'throw' }, lenient: { errorMode: 'ignore' } }],
  ['arktype', { strict: { fallback: refuse }, lenient: {} }],
]);

const HINTS: Hints = {
  // To us a format is an annotation, but the library checks it.
  hiddenRule: ({ format, pattern }) =>
    typeof format === 'string' && !pattern ? `format ${format}` : undefined,
  strips: () => false,
};

const target = 'draft-2020-12';

/** The document, if it says all that the schema does. */
function completeDocument({ vendor, jsonSchema }: StandardJSONSchemaV1.Props): Members | undefined {
  const libraryOptions = OPTIONS.get(vendor)?.strict;
  if (!libraryOptions) return undefined;
  try {
    // Sides that differ mean a transform, which may refuse what the input side lets in.
    const input = jsonSchema.input({ target, libraryOptions });
    return jsonEqual(input, jsonSchema.output({ target, libraryOptions })) ? input : undefined;
  } catch {
    return undefined;
  }
}

/** Throws where the library gives no JSON Schema at all. */
export function describeOneWay(schema: StandardSchemaV1, direction: Direction): Type {
  const standard = schema['~standard'] as unknown as StandardJSONSchemaV1.Props;
  const complete = completeDocument(standard);
  if (complete) return readJsonSchema(complete, { hints: HINTS });
  const { vendor, jsonSchema } = standard;
  const side = direction === 'fromMap' ? 'input' : 'output';
  const document = jsonSchema[side]({ target, libraryOptions: OPTIONS.get(vendor)?.lenient });
  return { node: 'custom', name: `${vendor} schema`, base: readJsonSchema(document, { hints: HINTS }) };
}
