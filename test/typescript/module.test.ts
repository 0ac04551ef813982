import { join } from 'node:path';
import { parseSchema } from 'plugbound';
import { generateTypeScript } from 'plugbound/codegen';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { node, scratch } from '../support/cli.ts';
import { errorOf } from '../support/engines.ts';
import { compileStrictly } from '../support/tsc.ts';

const schema = parseSchema(`
name: shop
version: 1.2
types:
  Date: { fields: [{ name: day, type: datetime, required: true }] }
  Tree: { fields: [{ name: children, type: 'Tree[]', required: true }] }
input:
  name: Order
  description: "*/ globalThis.HIT = 1; /* \`x\`\\nsecond line"
  fields:
    - { name: OrderID, json: order_id, type: int64, required: true, description: The key }
    - { name: when, type: Date, deprecated: true }
    - { name: tries, type: int, default: 3 }
    - { name: tree, type: Tree }
    - { name: buyer, type: { fields: [{ name: mail, type: string, format: email }] } }
output: 'string[]'
`);

const USE = `
import { PluginRegistry } from 'plugbound';
import { meta, orderBuyerFromMap, orderFromMap, orderToMap, type Order, type OrderMap } from './shop.js';

const map: OrderMap = { order_id: '9007199254740993', when: { day: '2026-01-31T00:00:00Z' } };
const order: Order = orderFromMap(map);
const handle = new PluginRegistry().register(meta, ({ orderId, when, tries }) => [\`\${orderId + 1n} \${when?.day.getUTCFullYear()} \${tries + 1}\`]);
const lines: string[] = handle.invokeSync(orderToMap(order));
console.log(JSON.stringify([lines, 'HIT' in globalThis]));
try {
  orderBuyerFromMap({ mail: 'nobody' });
} catch (error) {
  console.log(String(error));
}

export function mistakes(): void {
  // @ts-expect-error the key is order_id
  handle.invokeSync({ orderId: 1 });
  // @ts-expect-error the result is a list of strings
  new PluginRegistry().register(meta, () => [1]);
}
`;

it('gives a plugin its types, and runs where code cannot be made from strings', () => {
  const folder = scratch({ 'shop.ts': generateTypeScript(schema), 'use.ts': USE });
  expect(compileStrictly([join(folder, 'use.ts')])).toBe('');
  expect(node(['--disallow-code-generation-from-strings', join(folder, 'use.js')]).stdout).toBe(
    '[["9007199254740994 2026 4"],false]\nPluginError: Invalid input:\n  mail: expected an email address, received a string\n',
  );
});

it('imports only the runtime, keeps descriptions, and is the same on every run', () => {
  const text = generateTypeScript(schema);
  expect(text.match(/from "[^"]+"/g)).toEqual(['from "plugbound/runtime"']);
  expect(text).toContain('  /** The key */\n  orderId: bigint;\n  /** @deprecated */\n  when?: Date2;');
  expect(generateTypeScript(schema)).toBe(text);
});

it("refuses another library's schema, whose refinements it would lose", () => {
  expect(errorOf(() => generateTypeScript({ name: 'x', input: z.string(), output: 'int' })).code).toBe(
    'INVALID_SCHEMA',
  );
});
