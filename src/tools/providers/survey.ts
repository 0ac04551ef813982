// Questions about the documents that toJsonSchema writes.
import type { JsonSchema } from '../../formats/json-schema/write/keywords.ts';
import type { Json } from '../../model/types.ts';
import { mapSchemas } from '../../remote/json-schemas.ts';
import { jsonEqual } from '../../values/json.ts';
import { isObject } from '../../values/objects.ts';

export const listOf = (value: Json | undefined): Json[] => (value === undefined ? [] : [value].flat());

export const membersOf = (value: Json | undefined): JsonSchema =>
  isObject(value) ? (value as JsonSchema) : {};

export const isNothing = (schema: Json): boolean => schema === false || jsonEqual(membersOf(schema).not, {});

export function takesNull(schema: Json): boolean {
  const { type, anyOf } = membersOf(schema);
  return listOf(type).includes('null') || listOf(anyOf).some(takesNull);
}

function everySchemaIn(root: Json): JsonSchema[] {
  const found: JsonSchema[] = [];
  mapSchemas(membersOf(root), (schema) => (found.push(schema), schema));
  return found;
}

const NAME_KEYS = ['$ref', 'properties', 'patternProperties', 'required'];

/** Whether these rules may ask for, or allow, a key that closing an object on `declared` would shut out. */
export function addsKeys(rules: Json, declared: JsonSchema): boolean {
  const namesKeys = (schema: Json): boolean =>
    everySchemaIn(schema).some((part) => NAME_KEYS.some((keyword) => keyword in part));
  const isNew = (key: Json): boolean => typeof key !== 'string' || !Object.hasOwn(declared, key);
  return Object.entries(membersOf(rules)).some(([keyword, value]) => {
    switch (keyword) {
      case '$ref':
      case 'patternProperties':
        return true;
      case 'required':
        return listOf(value).some(isNew);
      case 'dependentRequired':
        return Object.values(membersOf(value)).flatMap(listOf).some(isNew);
      case 'properties':
        return Object.entries(membersOf(value)).some(([key, part]) => isNew(key) || namesKeys(part));
      case 'dependentSchemas':
        return Object.values(membersOf(value)).some((part) => addsKeys(part, declared));
      case 'unevaluatedProperties':
        return value !== false;
      case 'contains':
        return namesKeys(value);
      default:
        return (
          ['allOf', 'anyOf', 'oneOf', 'if', 'then', 'else'].includes(keyword) &&
          listOf(value).some((part) => addsKeys(part, declared) || namesKeys(membersOf(part).items ?? {}))
        );
    }
  });
}

/** Which definitions a schema leads to. */
export class References {
  readonly #next: ReadonlyMap<string, readonly string[]>;

  constructor(definitions: JsonSchema) {
    this.#next = new Map(Object.entries(definitions).map(([name, schema]) => [name, referredBy(schema)]));
  }

  leadsTo(schema: Json, name: string | undefined): boolean {
    if (name === undefined) return false;
    const seen = new Set(referredBy(schema));
    for (const known of seen) for (const next of this.#next.get(known) ?? []) seen.add(next);
    return seen.has(name);
  }
}

const nameIn = (ref: string): string =>
  decodeURIComponent(ref.slice('#/$defs/'.length)).replaceAll('~1', '/').replaceAll('~0', '~');

function referredBy(schema: Json): string[] {
  return everySchemaIn(schema).flatMap(({ $ref }) => (typeof $ref === 'string' ? [nameIn($ref)] : []));
}
