// The format, in Zod. Each message is the words for what was expected.
import * as z from 'zod/mini';

export const KINDS = ['struct', 'primitive', 'slice', 'map', 'pointer', 'union', 'tuple'] as const;
export const FORMATS = ['email', 'uuid', 'uri', 'date', 'date-time'] as const;

/** Any one kind of mapping in a schema file. */
type Shape = z.ZodMiniObject<Record<string, z.ZodMiniType>, z.core.$strict>;

/** What stands for the nested parts. The reader checks those as it comes to them; the JSON Schema refers to them. */
interface Nested {
  readonly type: z.ZodMiniType;
  readonly field: z.ZodMiniType;
}

function mapping(words: string, required: Shape['shape'], optional: Shape['shape']): Shape {
  const loose = Object.entries(optional).map(([key, shape]) => [key, z.optional(shape)] as const);
  return z.strictObject({ ...required, ...Object.fromEntries(loose) }, words);
}

export function makeShapes({ type, field }: Nested): Record<'schema' | 'type' | 'field', Shape> {
  // YAML types `404` and `true`, which are still good names.
  const text = z.union([z.string(), z.number(), z.boolean()], 'text');
  const texts = z.array(text, 'a list of text');
  const flag = z.boolean('true or false');
  const whole = 'a whole number, 0 or more';
  const count = z.int(whole).check(z.gte(0, whole));
  const positive = z.number('a number above 0').check(z.gt(0, 'a number above 0'));
  const bound = z.union([z.number(), z.string()], 'a number, or a duration such as "1h30m"');
  const some = (item: z.ZodMiniType, words: string): z.ZodMiniType =>
    z.array(item, words).check(z.minLength(1, words));

  const constraints = {
    enum: some(z.unknown(), 'a list of one or more values'),
    min: bound,
    max: bound,
    exclusiveMin: bound,
    exclusiveMax: bound,
    multipleOf: positive,
    minLength: count,
    maxLength: count,
    pattern: text,
    format: z.enum(FORMATS, `one of ${FORMATS.join(', ')}`),
    minItems: count,
    maxItems: count,
    unique: flag,
  };
  return {
    schema: mapping(
      'a mapping with name, input and output',
      { name: text, input: type, output: type },
      {
        $schema: text,
        package: text,
        version: text,
        description: text,
        author: text,
        tags: texts,
        timeoutMs: positive,
        idempotent: flag,
        imports: texts,
        types: z.record(z.string(), type, 'a mapping of names to types'),
      },
    ),
    type: mapping(
      'a type, as text or as a mapping',
      {},
      {
        name: text,
        kind: z.enum(KINDS, `one of ${KINDS.join(', ')}`),
        description: text,
        type,
        fields: z.array(field, 'a list of fields, each with a name and a type'),
        extends: z.union([z.string(), z.array(z.string())], 'the name of a struct, or a list of names'),
        rest: type,
        key: type,
        element: type,
        items: z.array(type, 'a list of types'),
        variants: some(type, 'a list of one or more types'),
        tag: text,
        exclusive: flag,
        ...constraints,
        accept: z.string('a Tony pattern'),
      },
    ),
    field: mapping(
      'a field: a mapping with a name and a type',
      { name: text },
      {
        json: text,
        property: text,
        type,
        required: flag,
        default: z.unknown(),
        description: text,
        deprecated: z.union([z.boolean(), z.string()], 'true, false or a reason'),
        ...constraints,
      },
    ),
  };
}
