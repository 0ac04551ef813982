// JSON Schema as its specification describes it, collecting annotations as it goes. It judges the random documents,
// since Ajv is wrong on some uses of `contains` and of the unevaluated keywords.
import { isDeepStrictEqual } from 'node:util';

const kindOf = (value) => (value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value);
const matches = (pattern, text) => new RegExp(pattern, 'u').test(text);

const LIMITS = { string: 'Length', array: 'Items', object: 'Properties', number: 'imum' };

function keepsPlainRules(schema, value) {
  const kind = kindOf(value);
  const size =
    kind === 'number'
      ? value
      : (kind === 'object' ? Object.keys(value) : [...(LIMITS[kind] ? value : [])]).length;
  const isValue = (other) => isDeepStrictEqual(other, value);
  const has = (key) => Object.hasOwn(value, key);
  const broken = [
    schema.type &&
      ![schema.type].flat().some((name) => (name === 'integer' ? Number.isInteger(value) : name === kind)),
    schema.enum && !schema.enum.some(isValue),
    'const' in schema && !isValue(schema.const),
    size < schema[`min${LIMITS[kind]}`] || size > schema[`max${LIMITS[kind]}`],
    kind === 'number' &&
      (value <= schema.exclusiveMinimum || value >= schema.exclusiveMaximum || value % schema.multipleOf),
    kind === 'string' && schema.pattern && !matches(schema.pattern, value),
    kind === 'array' &&
      schema.uniqueItems &&
      value.some((item, at) => value.slice(0, at).some((other) => isDeepStrictEqual(item, other))),
    kind === 'object' && !(schema.required ?? []).every(has),
    kind === 'object' &&
      Object.entries(schema.dependentRequired ?? {}).some(([key, keys]) => has(key) && !keys.every(has)),
  ];
  return !broken.some(Boolean);
}

function memberSchemas(schema, key) {
  if (typeof key === 'number') return [schema.prefixItems?.[key] ?? schema.items ?? []].flat();
  const patterned = Object.entries(schema.patternProperties ?? {}).filter(([pattern]) =>
    matches(pattern, key),
  );
  const parts = [schema.properties?.[key] ?? [], ...patterned.map(([, part]) => part)].flat();
  return parts.length > 0 ? parts : [schema.additionalProperties ?? []].flat();
}

/** The keys or indexes that were evaluated; undefined for a value that is refused. */
function evaluate(schema, value, root) {
  if (typeof schema === 'boolean') return schema ? [] : undefined;
  const here = (part) => evaluate(part, value, root);
  const fits = (part, member) => evaluate(part, member, root) !== undefined;
  const kind = kindOf(value);
  const keys = kind === 'array' ? [...value.keys()] : kind === 'object' ? Object.keys(value) : [];
  const results = [keepsPlainRules(schema, value) ? [] : undefined, ...(schema.allOf ?? []).map(here)];
  const demand = (holds, evaluated = []) => results.push(holds ? evaluated : undefined);

  if (schema.$ref)
    results.push(
      here(
        schema.$ref
          .split('/')
          .slice(1)
          .reduce((part, step) => part[step], root),
      ),
    );
  for (const [name, most] of [
    ['anyOf', Infinity],
    ['oneOf', 1],
  ]) {
    const passed = schema[name]?.map(here).filter(Boolean);
    if (passed) demand(passed.length > 0 && passed.length <= most, passed.flat());
  }
  if ('not' in schema) demand(!here(schema.not));
  const met = 'if' in schema && here(schema.if);
  if ('if' in schema) results.push(met ?? [], here((met ? schema.then : schema.else) ?? true));
  for (const key of keys) {
    const parts = memberSchemas(schema, key);
    demand(
      parts.every((part) => fits(part, value[key])),
      parts.length > 0 ? [key] : [],
    );
    if (kind === 'object')
      results.push(
        here(schema.dependentSchemas?.[key] ?? true),
        evaluate(schema.propertyNames ?? true, key, root),
      );
  }
  if (kind === 'array' && 'contains' in schema) {
    const found = keys.filter((at) => fits(schema.contains, value[at]));
    demand(found.length >= (schema.minContains ?? 1) && !(found.length > schema.maxContains), found);
  }
  if (results.includes(undefined)) return undefined;
  const evaluated = results.flat();
  const rest = schema[kind === 'array' ? 'unevaluatedItems' : 'unevaluatedProperties'];
  if (rest === undefined) return evaluated;
  return keys.every((key) => evaluated.includes(key) || fits(rest, value[key])) ? keys : undefined;
}

export const isValid = (document, value) => evaluate(document, value, document) !== undefined;
