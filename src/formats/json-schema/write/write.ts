import { isNever } from '../../../model/common.ts';
import { absentWhenNull, nullIsAbsent } from '../../../model/kinds.ts';
import type {
  Direction,
  Field,
  Json,
  ListType,
  MapType,
  StructType,
  Type,
  UnionType,
} from '../../../model/types.ts';
import { conditionOf, overlaps, type Condition } from '../../../model/unions.ts';
import { cloneJson } from '../../../values/json.ts';
import { dependentKey, neededKeys, othersOf } from './conditions.ts';
import { Definitions } from './definitions.ts';
import {
  allOf,
  choices,
  isEmpty,
  keywords,
  orNull,
  withoutType,
  type JsonSchema,
  type View,
} from './keywords.ts';
import { scalarSchema, SIGNED_DIGITS, UNSIGNED_DIGITS } from './scalars.ts';
import { integerKeyOf, survey, type Survey } from './survey.ts';

const DIALECT = 'https://json-schema.org/draft/2020-12/schema';

function notesOf(type: Type, definedAs?: string): JsonSchema {
  const title = type.node === 'ref' || type.name === definedAs ? undefined : type.name;
  return keywords({ title, description: type.description, ...type.annotations });
}

function fieldNotes(field: Field, typeDescription: Json | undefined): JsonSchema {
  const { deprecated } = field;
  const reason =
    typeof deprecated === 'string' && deprecated !== '' ? `Deprecated: ${deprecated}` : undefined;
  return keywords({
    description: [field.description ?? typeDescription, reason].filter(Boolean).join('\n\n') || undefined,
    default: field.default,
    deprecated: deprecated === undefined || deprecated === false ? undefined : true,
  });
}

class Writer {
  readonly #definitions = new Definitions();
  readonly #survey: Survey;
  readonly #direction: Direction;

  constructor(root: Type, direction: Direction) {
    this.#survey = survey(root);
    this.#direction = direction;
  }

  document(root: Type): JsonSchema {
    // The root is written out even if it has a name, since tools look for its `type`.
    let notes: JsonSchema = {};
    while (root.node === 'ref' || root.node === 'custom') {
      notes = { ...notesOf(root, root.node === 'custom' ? root.name : undefined), ...notes };
      root = root.node === 'ref' ? root.resolve() : root.base;
    }
    const document: JsonSchema = { $schema: DIALECT, ...this.#inline(root, this.#direction), ...notes };
    const written: [string, JsonSchema][] = [];
    for (const { name, type, view } of this.#definitions.all)
      written.push([name, this.#inline(type, view, name)]);
    if (written.length > 0) document.$defs = Object.fromEntries(written);
    return document;
  }

  #use(type: Type, view: View): JsonSchema {
    return this.#survey.shared.has(type)
      ? this.#refer(type, view, type.name ?? 'Shared')
      : this.#inline(type, view);
  }

  #refer(type: Type, view: View, name: string): JsonSchema {
    return this.#definitions.refer(type, this.#survey.viewed.has(type) ? view : this.#direction, name);
  }

  #inline(type: Type, view: View, definedAs?: string): JsonSchema {
    return { ...this.#rules(type, view), ...notesOf(type, type.node === 'custom' ? type.name : definedAs) };
  }

  /** For `items` and `additionalProperties`, which are left out where they say nothing. */
  #others(type: Type, view: View): Json | undefined {
    if (isNever(type)) return false;
    const schema = this.#use(type, view);
    return isEmpty(schema) ? undefined : schema;
  }

  #rules(type: Type, view: View): JsonSchema {
    switch (type.node) {
      case 'any':
      case 'key':
        return {};
      case 'scalar':
        return scalarSchema(type, view);
      case 'enum':
        return choices(type.values);
      case 'list':
        return this.#list(type, view);
      case 'map':
        return this.#map(type, view);
      case 'struct':
        return this.#struct(type, view);
      case 'nullable':
        return orNull(this.#use(type.element, view));
      case 'union':
        return this.#union(type, view);
      case 'all': {
        // The rules never see a null that the struct reads as absent, and a schema cannot hide one from them.
        const rules = view === 'judge' && absentWhenNull(type).length > 0 ? [] : type.rules;
        return allOf(
          this.#use(type.base, view),
          rules.map((rule) => this.#use(rule, 'judge')),
        );
      }
      case 'not':
        return this.#survey.approximate.has(type.element) ? {} : { not: this.#use(type.element, 'judge') };
      case 'ref':
        return this.#refer(type.resolve(), view, type.name);
      case 'custom':
        return this.#use(type.base, view);
    }
  }

  #list(type: ListType, view: View): JsonSchema {
    return keywords({
      type: 'array',
      prefixItems: type.prefix?.length ? type.prefix.map((member) => this.#use(member, view)) : undefined,
      // Some model providers refuse an array that has no `items`.
      items: this.#others(type.element, view) ?? (type.prefix?.length ? undefined : {}),
      minItems: type.minItems,
      maxItems: type.maxItems,
      uniqueItems: type.unique || undefined,
      ...this.#contains(type),
    });
  }

  #contains({ contains, minContains, maxContains: most }: ListType): Partial<JsonSchema> {
    if (!contains) return {};
    const maxContains = this.#survey.approximate.has(contains) ? undefined : most;
    if (minContains === 0 && maxContains === undefined) return {};
    return { contains: this.#use(contains, 'judge'), minContains, maxContains };
  }

  #otherMembers(rest: Type, keys: readonly string[], view: View): JsonSchema {
    const { patterns, unmatched } = othersOf(rest, keys);
    // Of a pattern that comes twice, the first decides.
    const written = patterns
      .filter(([pattern], index) => index === 0 || pattern !== patterns[0]?.[0])
      .map(([pattern, type]): [string, Json] => [pattern, this.#others(type, view) ?? {}]);
    return keywords({
      patternProperties: written.length > 0 ? Object.fromEntries(written) : undefined,
      additionalProperties: this.#others(unmatched, view),
    });
  }

  #condition({ test, met, unmet }: Condition, view: View): JsonSchema {
    if (this.#survey.approximate.has(test)) {
      const [first, second] = [this.#use(met, view), this.#use(unmet, view)];
      return isEmpty(second) ? {} : { anyOf: [allOf(first, [this.#use(test, 'judge')]), second] };
    }
    const key = unmet.node === 'any' ? dependentKey(test) : undefined;
    if (key !== undefined) {
      const needed = neededKeys(met);
      return needed
        ? { dependentRequired: { [key]: needed } }
        : { dependentSchemas: { [key]: this.#use(met, view) } };
    }
    const branches = keywords({ then: this.#others(met, view), else: this.#others(unmet, view) });
    return isEmpty(branches) ? {} : { if: this.#use(test, 'judge'), ...branches };
  }

  #map(type: MapType, view: View): JsonSchema {
    const integer = integerKeyOf(type);
    const names = integer
      ? { type: 'string', pattern: integer.startsWith('u') ? UNSIGNED_DIGITS : SIGNED_DIGITS }
      : this.#use(type.key, 'judge');
    const takesAnyName = Object.entries(names).every(
      ([name, value]) => name === 'type' && value === 'string',
    );
    return keywords({
      type: 'object',
      propertyNames: takesAnyName ? undefined : names,
      ...this.#otherMembers(type.element, [], view),
      minProperties: type.minItems,
      maxProperties: type.maxItems,
    });
  }

  #struct(type: StructType, view: View): JsonSchema {
    const properties = type.fields.map((field): [string, JsonSchema] => {
      const schema = this.#use(field.type, view);
      const taken = view === 'judge' && nullIsAbsent(type, field) ? orNull(schema) : schema;
      return [field.key, { ...taken, ...fieldNotes(field, taken.description) }];
    });
    const required = type.fields
      .filter((field) => field.required || (view === 'toMap' && field.default !== undefined))
      .map((field) => field.key);
    return keywords({
      type: 'object',
      properties: Object.fromEntries(properties),
      required: required.length > 0 ? required : undefined,
      ...(type.rest
        ? this.#otherMembers(
            type.rest,
            type.fields.map((field) => field.key),
            view,
          )
        : view === 'toMap' && { additionalProperties: false }),
    });
  }

  #union(type: UnionType, view: View): JsonSchema {
    const condition = conditionOf(type, 'fromMap');
    // A branch that changes its value may give a map that the test would send to the other.
    if (condition && (view === 'judge' || !this.#survey.changing.has(type)))
      return this.#condition(condition, view);
    if (condition) return { anyOf: [this.#use(condition.met, view), this.#use(condition.unmet, view)] };
    const variants = type.variants.map((variant) => this.#use(variant, view));
    if (variants.length < 2) return variants[0] ?? choices([]);
    return withoutType(variants) ?? { [this.#staysExclusive(type, view) ? 'oneOf' : 'anyOf']: variants };
  }

  /** Whether no map that this union takes or gives can match the schemas of two variants. */
  #staysExclusive(type: UnionType, view: View): boolean {
    if (!type.exclusive) return false;
    if (!overlaps(type, 'fromMap')) return true;
    const { approximate, changing, converting } = this.#survey;
    return (
      !approximate.has(type) && (view === 'judge' || !(view === 'toMap' ? changing : converting).has(type))
    );
  }
}

/** The map side of a type. Where JSON Schema cannot say a rule, the document takes more, never less. */
export function writeJsonSchema(type: Type, direction: Direction): JsonSchema {
  // Defaults and enum values are the type's own, and the caller may alter what it gets.
  return cloneJson(new Writer(type, direction).document(type)) as JsonSchema;
}
