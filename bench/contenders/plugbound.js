import { compileAdapter, parseSchema, PluginRegistry } from 'plugbound';
import { calculate, OPERATIONS, WIDE } from '../data.js';
import { chunksOf } from '../hosting.js';

const field = (name, type, rest) => ({ name, type, required: true, ...rest });
const optional = (name, type) => ({ name, type });
const struct = (...fields) => ({ kind: 'struct', fields });
const tag = (value) => field('kind', 'string', { enum: [value] });

const item = struct(
  field('userId', 'int', { json: 'user_id' }),
  field('displayName', 'string', { json: 'display_name' }),
  field('score', 'number'),
  field('isActive', 'boolean', { json: 'is_active' }),
  field('tags', 'string[]'),
);

export const TYPES = {
  flat: struct(
    field('operation', 'string', { enum: OPERATIONS }),
    field('a', 'number'),
    field('b', 'number'),
    optional('precision', 'int'),
  ),
  nested: struct(
    field('totalCount', 'int', { json: 'total_count' }),
    field('items', { kind: 'slice', element: item }),
  ),
  timestamp: struct(field('id', 'string'), field('at', 'datetime')),
  union: {
    kind: 'union',
    tag: 'kind',
    variants: [
      struct(tag('mail'), field('to', 'string'), field('subject', 'string')),
      struct(tag('sms'), field('number', 'int')),
      struct(tag('push'), field('device', 'string'), field('silent', 'boolean')),
    ],
  },
  wide: struct(...WIDE.map(({ key, isText }) => optional(key, isText ? 'string' : 'number'))),
};

export const RESULT = struct(field('result', 'number'));

export const structOf = (fields) =>
  struct(
    ...fields.map(({ key, type, required }) =>
      field(key, type === 'strings' ? 'string[]' : type, { required }),
    ),
  );

function longType({ name, type, nullable }) {
  const primitive = (word) => ({ name: word, kind: 'primitive', type: word });
  if (type === 'strings') return { name, kind: 'slice', element: primitive('string') };
  const word = { integer: 'int', number: 'float64', boolean: 'bool' }[type] ?? type;
  return nullable ? { name: word, kind: 'pointer', element: primitive(word) } : primitive(word);
}

const longForm = (fields) => ({
  name: 'Account',
  kind: 'struct',
  fields: fields.map((each) => {
    const { name, key, required, description } = each;
    return { name, json: key, required, description, type: longType(each) };
  }),
});

export function callsOn(meta, others, options) {
  const registry = new PluginRegistry(options);
  registry.register({ name: 'calculator', version: '1.0.0', ...meta }, calculate);
  const calls = others.map(({ name, type, example }) => {
    registry.register({ name, input: type, output: type }, (input) => input);
    return () => registry.invoke(name, example);
  });
  return { call: (map) => registry.invoke('calculator', map), others: calls };
}

export function withOptions(options) {
  const adapters = Object.entries(TYPES).map(([name, type]) => [
    name,
    (direction) => compileAdapter(type, options)[direction],
  ]);
  return {
    ...Object.fromEntries(adapters),
    invoke: (others) =>
      callsOn(
        { input: TYPES.flat, output: RESULT },
        others.map((other) => ({ ...other, type: structOf(other.fields) })),
        options,
      ),
    chunk() {
      const registry = new PluginRegistry(options);
      registry.register({ name: 'rows', input: 'any', output: TYPES.flat, stream: true }, chunksOf);
      return (inputs) => registry.stream('rows', inputs);
    },
    describe: (fields) =>
      parseSchema(JSON.stringify({ name: 'varied', input: structOf(fields), output: struct() })).input,
    define: longForm,
    compile: (type) => compileAdapter(type, options).fromMap,
  };
}

export default withOptions();
