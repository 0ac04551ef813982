// Any Standard Schema but Zod's: it can only validate, so both directions run it forwards.
import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { withDetours, type Converter } from '../../engine/converter.ts';
import type { Settings } from '../../engine/options.ts';
import { Detour, type Convert } from '../../engine/outcome.ts';
import { describeValue, shorten, type Issue } from '../../model/issue.ts';
import type { Direction, Type } from '../../model/types.ts';
import { readJsonSchema, type Hints } from '../../read/json-schema/read.ts';
import { jsonEqual } from '../../values/json.ts';
import { getField, type Members } from '../../values/objects.ts';
import { later, pathStep, refuseDeep, refuseThrown, valuesIn } from './data.ts';

const MAX_MESSAGE = 300;

/** Libraries quote the text that they refuse, and it may be a secret. */
function withoutQuotes(message: string, value: unknown): string {
  const texts = valuesIn(value, 1000).filter((item) => typeof item === 'string' && item !== '');
  const quoted = texts.flatMap((text) => [JSON.stringify(text), `"${String(text)}"`]);
  return quoted.reduce((rest, text) => rest.replaceAll(text, '"…"'), message);
}

function toIssue(issue: StandardSchemaV1.Issue, data: unknown): Issue {
  // Not `map`: ArkType's paths are arrays of its own class.
  const path = Array.from(issue.path ?? [], (step) => pathStep(typeof step === 'object' ? step.key : step));
  const atPath = path.reduce<unknown>(
    (outer, step) =>
      typeof outer === 'object' && outer !== null ? getField(outer as Members, String(step)) : undefined,
    data,
  );
  // Beyond the standard. After a transform, only Valibot's `input` tells what was refused.
  const { expected, input = atPath } = issue as { expected?: unknown; input?: unknown };
  const message = withoutQuotes(withoutQuotes(issue.message, input), atPath);
  return {
    path,
    code: input === undefined && path.length > 0 ? 'missing' : 'custom',
    message: shorten(message, MAX_MESSAGE),
    expected: typeof expected === 'string' ? shorten(expected, MAX_MESSAGE) : 'a value that the schema takes',
    received: describeValue(input),
  };
}

export function oneWayConverter(schema: StandardSchemaV1, { maxDepth, maxIssues }: Settings): Converter {
  const standard = schema['~standard'];

  function finish(result: StandardSchemaV1.Result<unknown>, data: unknown): unknown {
    if (!result.issues) return result.value;
    const issues = result.issues.length > 0 ? [...result.issues] : [{ message: 'refused by the schema' }];
    return new Detour(issues.slice(0, maxIssues).map((issue) => toIssue(issue, data)));
  }

  const convert: Convert = (data) => {
    try {
      const refusal = refuseDeep(data, maxDepth);
      if (refusal) return refusal;
      const result = standard.validate(data);
      return result instanceof Promise
        ? later(result, (late) => finish(late, data), maxDepth)
        : finish(result, data);
    } catch (thrown) {
      return refuseThrown(thrown, maxDepth);
    }
  };
  return { oneWay: true, create: (_, onDetour) => withDetours(convert, onDetour) };
}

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
  if (complete) return readJsonSchema(complete, HINTS);
  const { vendor, jsonSchema } = standard;
  const side = direction === 'fromMap' ? 'input' : 'output';
  const document = jsonSchema[side]({ target, libraryOptions: OPTIONS.get(vendor)?.lenient });
  return { node: 'custom', name: `${vendor} schema`, base: readJsonSchema(document, HINTS) };
}
