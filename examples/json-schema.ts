// A plugin described with JSON Schema, as tool definitions are. The plugin's types come from the documents.
import { fromJsonSchema, PluginRegistry, toJsonSchema } from 'plugbound';

const input = fromJsonSchema({
  type: 'object',
  properties: {
    text: { type: 'string', minLength: 1, description: 'The text to split' },
    by: { enum: ['word', 'line'], default: 'word' },
  },
  required: ['text'],
  additionalProperties: false,
});
const output = fromJsonSchema({ type: 'array', items: { type: 'string' } });

const registry = new PluginRegistry();
const split = registry.register({ name: 'split', version: '1.0.0', input, output }, ({ text, by }) =>
  text.split(by === 'word' ? ' ' : '\n'),
);

console.log(await split.invoke({ text: 'one two' })); // [ 'one', 'two' ]

const refused = await registry.tryInvoke('split', { text: 'one two', by: 'lines' });
if (!refused.ok) console.log(refused.error.message);

console.log(JSON.stringify(toJsonSchema(input), null, 2));
