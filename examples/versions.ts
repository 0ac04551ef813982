// A plugin goes from 1.0 to 1.1 to 2.0, while a caller written for 1.0 keeps working.
import { diffSchemas, PluginError, PluginRegistry } from 'plugbound';
import * as z from 'zod';

const v1_0 = {
  name: 'shipping',
  version: '1.0.0',
  input: z.object({ kilos: z.number().positive() }),
  output: z.object({ euros: z.number() }),
};
const v1_1 = {
  ...v1_0,
  version: '1.1.0',
  input: v1_0.input.extend({ express: z.boolean().optional() }),
  output: v1_0.output.extend({ days: z.int() }),
};
const v2_0 = {
  name: 'shipping',
  version: '2.0.0',
  input: z.object({ grams: z.int().positive(), service: z.enum(['standard', 'express']) }),
  output: z.object({ cents: z.int(), days: z.int() }),
};

await using registry = new PluginRegistry();

/** Written once, against 1.0. */
async function oldCaller(): Promise<void> {
  const result = await registry.tryInvoke('shipping@^1.0', { kilos: 2 });
  if (!result.ok) throw result.error;
  console.log(`The 1.0 caller got ${JSON.stringify(result.output)} from ${result.meta.version}`);
}

registry.register(v1_0, ({ kilos }) => ({ euros: 4 + kilos }));
await oldCaller();

// 1.1 only adds, so it can take 1.0's place while calls go on.
console.log(`1.0 to 1.1 needs a ${diffSchemas(v1_0, v1_1).bump} bump`);
await registry.replace(v1_1, ({ kilos, express }) => ({
  euros: (express ? 9 : 4) + kilos,
  days: express ? 1 : 3,
}));
await oldCaller();

// The new shape cannot pass for a 1.x.
try {
  registry.register({ ...v2_0, version: '1.2.0' }, () => ({ cents: 0, days: 0 }));
} catch (error) {
  if (!(error instanceof PluginError)) throw error;
  console.log(`${error.code}: ${error.message}`);
}

// As 2.0 it can come in, and a bridge takes over from the old code.
const current = registry.register(v2_0, ({ grams, service }) => ({
  cents: (service === 'express' ? 900 : 400) + Math.ceil(grams / 10),
  days: service === 'express' ? 1 : 3,
}));
registry.bridge(
  { ...v1_1, version: '1.1.1' },
  {
    to: current,
    input: ({ kilos, express }) => ({
      grams: Math.ceil(kilos * 1000),
      service: express ? 'express' : 'standard',
    }),
    output: ({ cents, days }) => ({ euros: cents / 100, days }),
  },
);
await registry.unregister('shipping@1.1.0');
await oldCaller();
console.log('A 2.0 caller got', await current.invoke({ grams: 2000, service: 'express' }));
