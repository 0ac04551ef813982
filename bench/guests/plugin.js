// The plugin of guests.js: an order in, and the same order out.
const scalar = (name) => ({ node: 'scalar', scalar: name });
const struct = (fields) => ({
  node: 'struct',
  fields: Object.entries(fields).map(([key, type]) => ({ key, name: key, type, required: true })),
});

const line = struct({ sku: scalar('string'), count: scalar('int'), price: scalar('float64') });
const order = struct({ id: scalar('string'), paid: scalar('bool'), lines: { node: 'list', element: line } });

export const INPUT = {
  id: 'order-2041',
  paid: true,
  lines: [
    { sku: 'tea-green', count: 2, price: 4.5 },
    { sku: 'pot', count: 1, price: 24.9 },
  ],
};

export default {
  meta: { name: 'echo', version: '1.0.0', input: order, output: order },
  plugin: (input) => input,
};
