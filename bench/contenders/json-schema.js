// TypeBox and Ajv only check, so each gets the same hand-written copy after it.
import { OPERATIONS, WIDE } from '../data.js';

const [string, number, integer, boolean] = ['string', 'number', 'integer', 'boolean'].map((type) => ({
  type,
}));
const array = (items) => ({ type: 'array', items });
const object = (properties, optional = []) => ({
  type: 'object',
  properties,
  required: Object.keys(properties).filter((key) => !optional.includes(key)),
});
const strings = array(string);

const copyFlat = ({ operation, a, b, precision }) =>
  precision === undefined ? { operation, a, b } : { operation, a, b, precision };

function copyUnion(map) {
  const { kind } = map;
  if (kind === 'mail') return { kind, to: map.to, subject: map.subject };
  return kind === 'sms' ? { kind, number: map.number } : { kind, device: map.device, silent: map.silent };
}

const WORK = {
  flat: () => [
    object({ operation: { enum: OPERATIONS }, a: number, b: number, precision: integer }, ['precision']),
    copyFlat,
  ],
  nested: (direction) =>
    direction === 'fromMap'
      ? [
          object({
            total_count: integer,
            items: array(
              object({
                user_id: integer,
                display_name: string,
                score: number,
                is_active: boolean,
                tags: strings,
              }),
            ),
          }),
          (map) => ({
            totalCount: map.total_count,
            items: map.items.map((item) => ({
              userId: item.user_id,
              displayName: item.display_name,
              score: item.score,
              isActive: item.is_active,
              tags: item.tags.slice(),
            })),
          }),
        ]
      : [
          object({
            totalCount: integer,
            items: array(
              object({
                userId: integer,
                displayName: string,
                score: number,
                isActive: boolean,
                tags: strings,
              }),
            ),
          }),
          (page) => ({
            total_count: page.totalCount,
            items: page.items.map((item) => ({
              user_id: item.userId,
              display_name: item.displayName,
              score: item.score,
              is_active: item.isActive,
              tags: item.tags.slice(),
            })),
          }),
        ],
  timestamp: (direction) =>
    direction === 'fromMap'
      ? [
          object({ id: string, at: { type: 'string', format: 'date-time' } }),
          (map) => ({ id: map.id, at: new Date(map.at) }),
        ]
      : [
          object({ id: string, at: { type: 'object' } }),
          (event) => ({ id: event.id, at: event.at.toISOString() }),
        ],
  union: () => [
    {
      type: 'object',
      discriminator: { propertyName: 'kind' },
      oneOf: [
        object({ kind: { const: 'mail' }, to: string, subject: string }),
        object({ kind: { const: 'sms' }, number: integer }),
        object({ kind: { const: 'push' }, device: string, silent: boolean }),
      ],
    },
    copyUnion,
  ],
  wide: () => [
    {
      type: 'object',
      properties: Object.fromEntries(WIDE.map(({ key, isText }) => [key, isText ? string : number])),
    },
    new Function(
      'map',
      `const copy = {}; let x; ${WIDE.map(({ key }) => `if ((x = map.${key}) !== undefined) copy.${key} = x;`).join('')} return copy;`,
    ),
  ],
};

/** `checkerOf` turns a JSON Schema into a predicate. */
export function withChecker(checkerOf) {
  function convert(schema, copy) {
    const check = checkerOf(schema);
    return (data) => {
      if (!check(data)) throw new TypeError('Invalid data');
      return copy(data);
    };
  }
  const types = { string, integer, number, boolean, strings };
  function property({ type, nullable, description }) {
    const schema = nullable ? { type: [type, 'null'] } : types[type];
    return description ? { ...schema, description } : schema;
  }
  return {
    ...Object.fromEntries(
      Object.entries(WORK).map(([name, work]) => [name, (direction) => convert(...work(direction))]),
    ),
    describe: (fields) =>
      object(
        Object.fromEntries(fields.map((field) => [field.key, property(field)])),
        fields.filter(({ required }) => !required).map(({ key }) => key),
      ),
    compile: (schema) => convert(schema, (data) => data),
    keepsKeys: true,
  };
}
