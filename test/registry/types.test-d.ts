import { definePlugin, PluginRegistry, type PluginError, type TypeOf } from 'plugbound';
import { describe, expectTypeOf, it } from 'vitest';
import * as z from 'zod';

const v1 = {
  name: 'tax',
  version: '1.0.0',
  input: z.object({ net: z.number() }),
  output: z.object({ tax: z.number() }),
};
const tax = definePlugin(
  { name: 'tax', version: '2.0.0', input: z.object({ cents: z.int() }), output: z.object({ due: z.int() }) },
  ({ cents }) => ({ due: cents }),
);
declare const stamp: TypeOf<{ at: Date }, { at: string }>;

describe('definePlugin', () => {
  it('infers what the plugin takes, and holds it to what it must give', () => {
    definePlugin(v1, (input) => {
      expectTypeOf(input).toEqualTypeOf<{ net: number }>();
      return { tax: input.net };
    });
    definePlugin(v1, { execute: async ({ net }) => ({ tax: net }), init() {}, dispose() {} });
    // @ts-expect-error a wrong field
    definePlugin(v1, (input) => ({ tax: input.gross }));
    // @ts-expect-error a wrong result
    definePlugin(v1, () => ({ tax: '1' }));
    // @ts-expect-error a wrong result, later
    definePlugin(v1, { execute: async () => ({}) });
  });
});

describe('a handle', () => {
  const registry = new PluginRegistry();

  it('deals in maps, while the plugin deals in values', async () => {
    const handle = registry.register({ name: 'stamp', input: stamp, output: stamp }, ({ at }) => {
      expectTypeOf(at).toEqualTypeOf<Date>();
      return { at };
    });
    expectTypeOf(handle.invokeSync({ at: '' })).toEqualTypeOf<{ at: string }>();
    const result = await handle.tryInvoke({ at: '' });
    if (result.ok) expectTypeOf(result.output).toEqualTypeOf<{ at: string }>();
    else expectTypeOf(result.error).toEqualTypeOf<PluginError>();
    // @ts-expect-error a wrong field
    await handle.invoke({ when: '' });
  });

  it('comes from a definition and from replace, and types a nested call', async () => {
    const handle = registry.register(tax);
    expectTypeOf(await registry.replace(tax)).toEqualTypeOf(handle);
    registry.register(v1, async ({ net }, { invoke }) => {
      expectTypeOf(await invoke('tax', {})).toBeUnknown();
      // @ts-expect-error a wrong field
      await invoke(handle, { net });
      return { tax: (await invoke(handle, { cents: net })).due };
    });
  });
});

describe('a call by name', () => {
  const registry = new PluginRegistry<{ tax: typeof tax; 'tax@^1': typeof v1; '@acme/tax': typeof v1 }>();

  it('is typed by its spec, or else by its name', async () => {
    expectTypeOf(await registry.invoke('tax', { cents: 1 })).toEqualTypeOf<{ due: number }>();
    expectTypeOf(registry.invokeSync('tax@2.0.0', { cents: 1 })).toEqualTypeOf<{ due: number }>();
    expectTypeOf(registry.invokeSync('tax@^1', { net: 1 })).toEqualTypeOf<{ tax: number }>();
    expectTypeOf(registry.invokeSync('@acme/tax@^1', { net: 1 })).toEqualTypeOf<{ tax: number }>();
    // @ts-expect-error a wrong field
    await registry.invoke('tax', { net: 1 });
    // @ts-expect-error a wrong type
    await registry.tryInvoke('tax@^1', { net: '1' });
    // @ts-expect-error a wrong use of the result
    expectTypeOf(registry.invokeSync('tax', { cents: 1 }).tax);
  });

  it('gives unknown for another name, a plain string, and a registry that knows none', () => {
    expectTypeOf(registry.invokeSync('other', 1)).toBeUnknown();
    expectTypeOf(registry.invokeSync('other@^1', 1)).toBeUnknown();
    expectTypeOf(registry.invokeSync('toString', 1)).toBeUnknown();
    expectTypeOf(registry.invokeSync(String('tax'), 1)).toBeUnknown();
    expectTypeOf(new PluginRegistry().invokeSync('tax', 1)).toBeUnknown();
  });

  it('leaves the registry fit for functions that take any', () => {
    expectTypeOf(registry).toExtend<PluginRegistry>();
  });
});

describe('a bridge', () => {
  it('is typed on both sides by a handle', () => {
    const registry = new PluginRegistry();
    const to = registry.register(tax);
    const old = registry.bridge(v1, {
      to,
      input: ({ net }) => ({ cents: net }),
      output: ({ due }) => ({ tax: due }),
    });
    expectTypeOf(old.invokeSync({ net: 1 })).toEqualTypeOf<{ tax: number }>();
    // @ts-expect-error a wrong map for the new version
    registry.bridge(v1, { to, input: ({ net }) => ({ net }), output: ({ due }) => ({ tax: due }) });
    // @ts-expect-error a wrong result for the old version
    registry.bridge(v1, { to, input: ({ net }) => ({ cents: net }), output: ({ due }) => ({ due }) });
  });

  it('keeps the literal types of what its mappings return', () => {
    const mode = {
      name: 'mode',
      input: z.object({ mode: z.enum(['a', 'b']) }),
      output: z.tuple([z.literal(1)]),
    };
    const registry = new PluginRegistry();
    const to = registry.register(mode, () => [1]);
    const old = registry.bridge(mode, {
      to,
      input: ({ mode }) => ({ mode: mode ? 'a' : 'b' }),
      output: (_) => [1],
    });
    expectTypeOf(old.invokeSync({ mode: 'a' })).toEqualTypeOf<[1]>();
  });

  it('is typed by a known name too', () => {
    new PluginRegistry<{ tax: typeof tax }>().bridge(v1, {
      to: 'tax@^2',
      input: async ({ net }) => ({ cents: net }),
      output: (output, input) => {
        expectTypeOf(output).toEqualTypeOf<{ due: number }>();
        return { tax: input.net };
      },
    });
  });
});

it('types each event', () => {
  const registry = new PluginRegistry().on('failure', ({ error }) =>
    expectTypeOf(error).toEqualTypeOf<PluginError>(),
  );
  // @ts-expect-error no such event
  registry.on('error', () => {});
});
