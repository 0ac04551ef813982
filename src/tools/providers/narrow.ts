// Rewrites a schema in a provider's dialect. It never keeps a model from sending what the type needs.
import type { JsonSchema } from '../../formats/json-schema/write/keywords.ts';
import type { Json } from '../../model/types.ts';
import { mapValues } from '../../remote/json-schemas.ts';
import { isObject } from '../../values/objects.ts';
import type { Dialect, Usage } from './dialects.ts';
import { addsKeys, isNothing, listOf, membersOf, References, takesNull } from './survey.ts';

/** Thrown for a type whose values a closed dialect would shut out. Its message says what it has. */
export class Unsayable extends Error {}

const LONG_ENUM = 250;

function noted(schema: JsonSchema, note: string): JsonSchema {
  return { ...schema, description: [schema.description, note].filter(Boolean).join('\n\n') };
}

function orNull({ description, ...schema }: JsonSchema): JsonSchema {
  const variants = Object.keys(schema).length === 1 && schema.anyOf ? listOf(schema.anyOf) : [schema];
  return { anyOf: [...variants, { type: 'null' }], ...(description !== undefined && { description }) };
}

/** Takes a keyword out of a schema. */
function take(schema: JsonSchema, keyword: string): Json | undefined {
  const value = schema[keyword];
  Reflect.deleteProperty(schema, keyword);
  return value;
}

/** Each step takes the keywords that it can say out of `rest`. What is left goes into the description. */
class Narrowing {
  readonly usage: Usage = {
    ...{ tools: 1, properties: 0, optionals: 0, unions: 0 },
    ...{ choices: 0, characters: 0, longEnum: 0, nesting: 0 },
  };
  readonly #dialect: Dialect;
  readonly #references: References;
  /** The definition that is being rewritten. */
  #within: string | undefined;

  constructor(dialect: Dialect, definitions: JsonSchema) {
    this.#dialect = dialect;
    this.#references = new References(definitions);
  }

  definition(name: string, schema: Json): JsonSchema {
    if (this.#dialect.recursion === 'nowhere' && this.#references.leadsTo(schema, name))
      throw new Unsayable('a type that contains itself');
    this.#within = name;
    this.usage.characters += name.length;
    return this.schema(schema, 1);
  }

  schema(source: Json, depth: number): JsonSchema {
    const rest: JsonSchema = isObject(source) ? { ...(source as JsonSchema) } : source ? {} : { not: {} };
    const description = take(rest, 'description');
    let result: JsonSchema = {
      ...this.#shape(rest, depth),
      ...(description !== undefined && { description }),
    };
    const { keeps, isClosed } = this.#dialect;
    if (isClosed && addsKeys(rest, membersOf(result.properties)))
      throw new Unsayable('an object whose keys depend on further rules');
    for (const [keyword, value] of Object.entries(rest)) {
      const rule = Object.hasOwn(keeps, keyword) && keeps[keyword];
      const isKept = rule === true || (rule && rule(value));
      // Beside a choice of shapes, a decoder takes no rule.
      if (isKept && ('type' in result || keyword === 'title')) result[keyword] = value;
      else if (!keyword.startsWith('x-')) continue;
      take(rest, keyword);
    }
    if (Object.keys(rest).length > 0) result = noted(result, `Also, in JSON Schema: ${JSON.stringify(rest)}`);
    if ('$ref' in result && Object.keys(result).length > 1 && this.#dialect.recursion !== 'nowhere') {
      // Only Anthropic lets a reference have a description.
      result = { anyOf: [{ $ref: take(result, '$ref') ?? '' }], ...result };
    }
    return result;
  }

  #shape(rest: JsonSchema, depth: number): JsonSchema {
    const { isClosed } = this.#dialect;
    const choices = this.#choices(rest);
    if (choices) return choices;
    if (!('type' in rest)) {
      const union = this.#union(rest, depth);
      if (union) return union;
      if ('$ref' in rest) return { $ref: take(rest, '$ref') ?? '' };
      if (isClosed) throw new Unsayable('a value of no one type');
    }
    const type = take(rest, 'type');
    const types = listOf(type);
    if (types.length > 1) this.usage.unions++;
    return {
      ...(type !== undefined && { type }),
      ...((types.includes('object') || 'properties' in rest) && this.#object(rest, depth + 1)),
      ...((types.includes('array') || 'items' in rest) && this.#array(rest, depth + 1)),
      ...(!isClosed && this.#union(rest, depth)),
    };
  }

  #union(rest: JsonSchema, depth: number): JsonSchema | undefined {
    const keyword = ['anyOf', 'oneOf'].find((name) => name in rest);
    if (keyword === undefined) return undefined;
    this.usage.unions++;
    const anyOf = listOf(take(rest, keyword)).map((variant) => this.schema(variant, depth));
    if (keyword === 'oneOf') rest.$comment = 'Exactly one alternative must match';
    return { anyOf };
  }

  #choices(rest: JsonSchema): JsonSchema | undefined {
    const keyword = ['const', 'enum'].find((name) => name in rest);
    if (keyword === undefined) return undefined;
    const values = keyword === 'const' ? [rest.const ?? null] : listOf(rest.enum);
    const kinds = [...new Set(values.map((value) => (value === null ? 'null' : typeof value)))];
    const { isClosed } = this.#dialect;
    if (isClosed && kinds.includes('object')) throw new Unsayable('a choice among objects or lists');
    if (!isClosed && kinds.some((kind) => kind === 'object' || kind === 'boolean')) return undefined;
    take(rest, keyword);
    const type = take(rest, 'type');
    const characters = values.join('').length;
    this.usage.choices += values.length;
    this.usage.characters += characters;
    if (values.length > LONG_ENUM) this.usage.longEnum = Math.max(this.usage.longEnum, characters);
    // Each enum gets one type.
    const variants = kinds.map((kind): JsonSchema => {
      if (kind === 'null') return { type: kind };
      const own = values.filter((value) => typeof value === kind);
      return { type: type === 'integer' ? type : kind, enum: own };
    });
    if (variants.length === 1) return variants[0];
    this.usage.unions++;
    return { anyOf: variants };
  }

  #object(rest: JsonSchema, depth: number): JsonSchema {
    const { isClosed, requiresAll, recursion } = this.#dialect;
    const declared = Object.entries(membersOf(take(rest, 'properties')));
    const others = take(rest, 'additionalProperties');
    const needed = listOf(take(rest, 'required'));
    const isFree = others === undefined ? declared.length === 0 : others !== false;
    if (isClosed && isFree) throw new Unsayable('an object with free keys');
    this.usage.nesting = Math.max(this.usage.nesting, depth);
    const properties: [string, JsonSchema][] = [];
    const required: string[] = [];
    for (const [key, source] of declared) {
      let isRequired = needed.includes(key);
      if (isClosed && !isRequired && isNothing(source)) continue;
      let schema = this.schema(source, depth);
      if (isRequired && recursion === 'optional' && this.#references.leadsTo(source, this.#within)) {
        schema = noted(schema, 'Required.');
        isRequired = false;
      }
      if (!isRequired && requiresAll && !takesNull(schema)) schema = orNull(schema);
      if (isRequired || requiresAll) required.push(key);
      else this.usage.optionals++;
      this.usage.properties++;
      this.usage.characters += key.length;
      properties.push([key, schema]);
    }
    const undeclared = needed.filter((key) => !declared.some(([name]) => name === key));
    if (undeclared.length > 0) rest.required = undeclared;
    const additionalProperties = isClosed ? false : isObject(others) ? this.schema(others, depth) : others;
    return {
      properties: Object.fromEntries(properties),
      ...((required.length > 0 || requiresAll) && { required }),
      ...(additionalProperties !== undefined && { additionalProperties }),
    };
  }

  #array(rest: JsonSchema, depth: number): JsonSchema {
    const prefix = listOf(rest.prefixItems);
    const items = take(rest, 'items') ?? true;
    if (items === false) rest.maxItems = Math.min(prefix.length, Number(rest.maxItems ?? Infinity));
    const others = prefix.length >= Number(rest.maxItems ?? Infinity) ? [] : [items];
    this.usage.nesting = Math.max(this.usage.nesting, depth);
    const narrowed = (schema: Json): JsonSchema => this.schema(schema, depth);
    if (!this.#dialect.isClosed) {
      take(rest, 'prefixItems');
      return {
        ...(prefix.length > 0 && { prefixItems: prefix.map(narrowed) }),
        items: narrowed(others[0] ?? {}),
      };
    }
    // A tuple becomes a list of any of its members, and their order stays in the description.
    const members = [...new Map([...prefix, ...others].map((one) => [JSON.stringify(one), one])).values()];
    if (prefix.length > 0 && members.length === 1) take(rest, 'prefixItems');
    else if (prefix.length > 0) rest.items = items;
    return { items: narrowed(members.length > 1 ? { anyOf: members } : (members[0] ?? { type: 'null' })) };
  }
}

export function narrow(document: JsonSchema, dialect: Dialect): { schema: JsonSchema; usage: Usage } {
  const { $defs, ...root } = document;
  const narrowing = new Narrowing(dialect, membersOf($defs));
  const schema = narrowing.schema(root, 0);
  if ($defs) schema.$defs = mapValues(membersOf($defs), (part, name) => narrowing.definition(name, part));
  return { schema, usage: narrowing.usage };
}
