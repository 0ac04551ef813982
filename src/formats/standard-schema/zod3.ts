// Zod 3 has no JSON Schema of its own, so this writes one from its definitions. It gets no more releases, so they stay.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { Direction, Type } from '../../model/types.ts';
import { jsonEqual } from '../../values/json.ts';
import type { Members } from '../../values/objects.ts';
import { HIDDEN, NO_ARGUMENTS, PREPROCESS, readZodDocument, SCALAR } from './marks.ts';

interface Check {
  readonly kind: string;
  readonly value?: number;
  readonly inclusive?: boolean;
  readonly regex?: RegExp;
}

interface Zod3 {
  readonly _def: Definition;
}

/** The members of every kind of definition, of which each has a few. */
interface Definition
  extends
    Record<
      | 'type'
      | 'innerType'
      | 'schema'
      | 'catchall'
      | 'keyType'
      | 'valueType'
      | 'left'
      | 'right'
      | 'in'
      | 'out',
      Zod3
    >,
    Record<'minLength' | 'maxLength' | 'exactLength', { readonly value: number } | null> {
  readonly typeName: string;
  readonly description?: string;
  readonly coerce?: boolean;
  readonly checks?: readonly Check[];
  readonly value: unknown;
  readonly values: readonly string[] | Members;
  readonly items: readonly Zod3[];
  readonly rest: Zod3 | null;
  readonly options: readonly Zod3[];
  readonly unknownKeys: 'strip' | 'strict' | 'passthrough';
  readonly effect: { readonly type: 'refinement' | 'transform' | 'preprocess' };
  shape(): Readonly<Record<string, Zod3>>;
  getter(): Zod3;
  defaultValue(): unknown;
}

/** A lazy schema may make a new one at each level, without end. */
const MAX_LEVELS = 100;
const MAX_PARTS = 50_000;

const FORMATS: Readonly<Record<string, string>> = {
  email: 'email',
  uuid: 'uuid',
  url: 'uri',
  datetime: 'date-time',
  date: 'date',
};

export function isZod3(schema: StandardSchemaV1): schema is StandardSchemaV1 & Zod3 {
  return schema['~standard'].vendor === 'zod' && '_def' in schema && !('_zod' in schema);
}

function keywordsOf({ kind, value, inclusive, regex }: Check, type: string): Members {
  const hidden = { [HIDDEN]: kind };
  if (type === 'ZodNumber') {
    if (kind === 'min') return { [inclusive ? 'minimum' : 'exclusiveMinimum']: value };
    if (kind === 'max') return { [inclusive ? 'maximum' : 'exclusiveMaximum']: value };
    return kind === 'int' ? { type: 'integer' } : kind === 'multipleOf' ? { multipleOf: value } : {};
  }
  if (type !== 'ZodString') return hidden;
  if (kind === 'min' || kind === 'max') return { [`${kind}Length`]: value };
  if (kind === 'length') return { minLength: value, maxLength: value };
  if (regex)
    return /[ims]/.test(regex.flags) ? { [HIDDEN]: `pattern ${String(regex)}` } : { pattern: regex.source };
  return FORMATS[kind] ? { format: FORMATS[kind], [HIDDEN]: `format ${kind}` } : hidden;
}

/** Checks run in order, and one may repeat another's keyword. */
function withChecks(json: Members, { checks = [], typeName, coerce }: Definition): Members {
  const all = { ...json };
  const repeats: Members[] = [];
  for (const keywords of checks.map((check) => keywordsOf(check, typeName))) {
    if (Object.keys(keywords).some((key) => key !== 'type' && key in all)) repeats.push(keywords);
    else Object.assign(all, keywords);
  }
  if (repeats.length > 0) all.allOf = repeats;
  return coerce ? { ...all, [SCALAR]: undefined, [HIDDEN]: 'coercion' } : all;
}

function choices(values: readonly unknown[]): Members {
  const isJson = (value: unknown): boolean =>
    value === null || ['string', 'boolean'].includes(typeof value) || Number.isFinite(value);
  return values.every(isJson) ? { enum: values } : { [HIDDEN]: 'literal' };
}

class Writer {
  readonly definitions: Members = {};
  readonly #open = new Set<Zod3>();
  /** Of the schemas that hold themselves. */
  readonly #names = new Map<Zod3, string>();
  /** An output runs forwards too, so its map is what the schema gives. */
  readonly #isOutput: boolean;
  #written = 0;
  hasIntersection = false;

  constructor(direction: Direction) {
    this.#isOutput = direction === 'toMap';
  }

  readonly write = (schema: Zod3): Members => {
    if (this.#open.has(schema) && !this.#names.has(schema))
      this.#names.set(schema, `Part${this.#names.size + 1}`);
    if (!this.#names.has(schema)) {
      if (this.#open.add(schema).size > MAX_LEVELS || ++this.#written > MAX_PARTS)
        throw new RangeError('it is too large, or nests without end');
      const { description } = schema._def;
      const json = { ...withChecks(this.#kind(schema), schema._def), ...(description && { description }) };
      this.#open.delete(schema);
      const name = this.#names.get(schema);
      if (name === undefined) return json;
      this.definitions[name] = json;
    }
    return { $ref: `#/$defs/${this.#names.get(schema)}` };
  };

  #marked(rule: string, schema: Zod3): Members {
    return { ...this.write(schema), [HIDDEN]: rule };
  }

  #mayBeAbsent({ _def: def }: Zod3): boolean {
    const kind = def.typeName.slice(3);
    if (['Optional', 'Any', 'Unknown', 'Undefined', 'Void'].includes(kind)) return true;
    if ((kind === 'Default' || kind === 'Catch') && !this.#isOutput) return true;
    if (kind === 'Default') return false;
    if (kind === 'Effects' && def.effect.type === (this.#isOutput ? 'transform' : 'preprocess')) return true;
    if (kind === 'Union') return def.options.some((option) => this.#mayBeAbsent(option));
    if (kind === 'Pipeline') return this.#mayBeAbsent(this.#isOutput ? def.out : def.in);
    const inner =
      kind === 'Lazy' ? def.getter() : kind === 'Branded' ? def.type : (def.innerType ?? def.schema);
    return (inner as Zod3 | undefined) !== undefined && this.#mayBeAbsent(inner);
  }

  #object(def: Definition): Members {
    const fields = Object.entries(def.shape());
    const others = { strip: undefined, strict: false, passthrough: true }[def.unknownKeys];
    return {
      type: 'object',
      properties: Object.fromEntries(fields.map(([key, field]) => [key, this.write(field)])),
      required: fields.filter(([, field]) => !this.#mayBeAbsent(field)).map(([key]) => key),
      additionalProperties: def.catchall._def.typeName === 'ZodNever' ? others : this.write(def.catchall),
    };
  }

  #default(def: Definition): Members {
    // One that a function makes anew each time, such as an id, is not a single value.
    const [first, second] = [def.defaultValue(), def.defaultValue()];
    const json = this.write(def.innerType);
    return !this.#isOutput && isPlainJson(first) && jsonEqual(first, second)
      ? { ...json, default: first }
      : json;
  }

  #kind(schema: Zod3): Members {
    const def = schema._def;
    const kind = def.typeName.slice(3);
    switch (kind) {
      case 'String':
      case 'Number':
      case 'Boolean':
      case 'Null':
        return { type: kind.toLowerCase() };
      case 'Date':
        return { [SCALAR]: 'datetime' };
      case 'BigInt':
        return { [SCALAR]: 'int64' };
      case 'Any':
      case 'Unknown':
        return {};
      case 'Never':
        return { not: {} };
      case 'Literal':
        return choices([def.value]);
      case 'Enum':
      case 'NativeEnum':
        // A numeric enum also maps each number back to its name.
        return choices(
          Object.values(def.values).filter(
            (value) => typeof (def.values as Members)[value as string] !== 'number',
          ),
        );
      case 'Array': {
        const [minItems, maxItems] = [def.minLength, def.maxLength].map(
          (own) => (def.exactLength ?? own)?.value,
        );
        return { type: 'array', items: this.write(def.type), minItems, maxItems };
      }
      case 'Tuple': {
        const prefixItems = def.items.length > 0 ? def.items.map(this.write) : undefined;
        return {
          type: 'array',
          prefixItems,
          minItems: def.items.length,
          items: def.rest ? this.write(def.rest) : false,
        };
      }
      case 'Object':
        return this.#object(def);
      case 'Record':
        return {
          type: 'object',
          propertyNames: this.write(def.keyType),
          additionalProperties: this.write(def.valueType),
        };
      case 'Union':
      case 'DiscriminatedUnion':
        return { anyOf: def.options.map(this.write) };
      case 'Intersection':
        this.hasIntersection = true;
        return { allOf: [def.left, def.right].map(this.write) };
      case 'Nullable':
        return { anyOf: [this.write(def.innerType), { type: 'null' }] };
      case 'Optional':
      case 'Readonly':
        return this.write(def.innerType);
      case 'Branded':
        return this.write(def.type);
      case 'Default':
        return this.#default(def);
      case 'Catch':
        return this.#marked('catch', def.innerType);
      case 'Lazy':
        return this.write(def.getter());
      case 'Pipeline':
        return this.#marked('transform', this.#isOutput ? def.out : def.in);
      case 'Effects': {
        const { type } = def.effect;
        if (type === 'transform' && this.#isOutput) return { [HIDDEN]: type };
        return this.#marked(type === 'preprocess' ? PREPROCESS : type, def.schema);
      }
      default:
        return { [HIDDEN]: kind.toLowerCase() };
    }
  }
}

function isPlainJson(value: unknown): boolean {
  try {
    return jsonEqual(value, JSON.parse(JSON.stringify(value)));
  } catch {
    return false;
  }
}

export function describeZod3(schema: Zod3, direction: Direction): Type {
  if (direction === 'fromMap' && /^Zod(?:Void|Undefined)$/.test(schema._def.typeName)) return NO_ARGUMENTS;
  const writer = new Writer(direction);
  return readZodDocument({ ...writer.write(schema), $defs: writer.definitions }, writer.hasIntersection);
}
