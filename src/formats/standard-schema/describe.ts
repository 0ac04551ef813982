// The model of any Standard Schema but Zod's, from the JSON Schema that it gives of itself.
import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import type { Direction, Type } from '../../model/types.ts';
import { jsonEqual } from '../../values/json.ts';
import type { Members } from '../../values/objects.ts';
import { readJsonSchema, type Hints } from '../json-schema/read/read.ts';
import { MARKS, SCALAR } from './marks.ts';

interface ArkRule {
  readonly code: string;
  readonly domain?: string;
  readonly base: Members;
}

function scalarFor(kind: string | undefined): Members | undefined {
  return kind === 'date' ? { [SCALAR]: 'datetime' } : kind === 'bigint' ? { [SCALAR]: 'int64' } : undefined;
}

const overrideSchema = ({ valibotSchema }: { valibotSchema: { type: string } }): Members | undefined =>
  scalarFor(valibotSchema.type);

const arkScalar = ({ code, domain }: ArkRule): Members | undefined =>
  scalarFor(code === 'domain' ? domain : code);

function refuse(): never {
  throw new Error('A rule has no JSON Schema');
}

/** For the libraries that we know: the options that make them throw rather than leave a rule out, and the reverse. */
const OPTIONS: ReadonlyMap<string, { strict: Members; lenient: Members }> = new Map([
  [
    'valibot',
    { strict: { errorMode: 'throw', overrideSchema }, lenient: { errorMode: 'ignore', overrideSchema } },
  ],
  [
    'arktype',
    {
      strict: { fallback: (rule: ArkRule) => arkScalar(rule) ?? refuse() },
      lenient: { fallback: (rule: ArkRule) => arkScalar(rule) ?? rule.base },
    },
  ],
]);

const HINTS: Hints = {
  // To us a format is an annotation, but the library checks it.
  hiddenRule: ({ format, pattern }) =>
    typeof format === 'string' && !pattern ? `format ${format}` : undefined,
  scalar: MARKS.scalar,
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

/** What to do about a schema that offers no JSON Schema at all. */
export function remedyFor({ '~standard': standard }: StandardSchemaV1): string | undefined {
  if ('jsonSchema' in standard) return undefined;
  return standard.vendor === 'valibot'
    ? 'Wrap the schema in toStandardJsonSchema, from @valibot/to-json-schema'
    : `Use a release of ${standard.vendor} that has Standard JSON Schema, or give its JSON Schema to fromJsonSchema`;
}
