import { defineContract, definePlugin, PluginRegistry, type PluginObject } from 'plugbound';
import { describe, expectTypeOf, it } from 'vitest';
import * as z from 'zod';

const sides = { input: z.object({ text: z.string() }), output: z.object({ count: z.number() }) };
const linter = defineContract({ name: 'linter', version: '1.0.0', ...sides });
const mail = definePlugin(
  { name: 'mail', ...sides, config: z.object({ key: z.string(), retries: z.int().default(3) }) },
  {
    init: ({ config }) => expectTypeOf(config).toEqualTypeOf<{ key: string; retries: number }>(),
    execute: (_, { config }) => ({ count: config.retries }),
  },
);
const tail = definePlugin({ name: 'tail', ...sides, stream: true }, async function* ({ text }) {
  yield { count: text.length };
});

describe('a contract', () => {
  it('types its plugins', () => {
    linter.implement({ name: 'a', config: z.object({ max: z.int() }) }, (input, { config }) => {
      expectTypeOf(input).toEqualTypeOf<{ text: string }>();
      return { count: config.max };
    });
    // @ts-expect-error: the count is no number
    linter.implement({ name: 'b' }, () => ({ count: 'many' }));
    // @ts-expect-error: its types are the contract's
    linter.implement({ name: 'c', input: z.string() }, () => ({ count: 1 }));
  });

  it('types its calls', async () => {
    const linters = new PluginRegistry().declare(linter);
    expectTypeOf(await linters.first({ text: '' })).toEqualTypeOf<{ count: number } | null>();
    for (const result of await linters.all({ text: '' }))
      if (result.ok) expectTypeOf(result.output).toEqualTypeOf<{ count: number }>();
    // @ts-expect-error: the text is missing
    await linters.all({});
  });
});

describe('a config', () => {
  it('is asked for where a field is required, and held to its type', () => {
    const registry = new PluginRegistry();
    registry.register(mail, { config: { key: 'k' }, as: 'mail-eu' });
    // @ts-expect-error: it is missing
    registry.register(mail);
    // @ts-expect-error: the key is no string
    registry.register(mail, { config: { key: 1 } });
    // @ts-expect-error: this plugin has none
    registry.register(tail, { config: { key: 'k' } });
  });

  it('reaches a plugin that is declared apart from its meta', () => {
    const plugin: PluginObject<string, string, { key: string }> = {
      init: ({ config }) => expectTypeOf(config.key).toBeString(),
      execute: (text) => text,
    };
    expectTypeOf(plugin.init?.()).toBeUnknown();
  });
});

describe('PluginRegistry.of', () => {
  const registry = PluginRegistry.of([mail, tail], { configs: { mail: { key: 'k' } } });

  it('types calls by name', async () => {
    expectTypeOf(await registry.invoke('mail@^1', { text: '' })).toEqualTypeOf<{ count: number }>();
    expectTypeOf(await registry.invoke('tail', { text: '' })).toEqualTypeOf<{ count: number }[]>();
    for await (const chunk of registry.stream('tail', { text: '' }))
      expectTypeOf(chunk).toEqualTypeOf<{ count: number }>();
    expectTypeOf(await registry.invoke(String('any'), 1)).toBeUnknown();
    expectTypeOf(registry).toExtend<PluginRegistry>();
  });

  it('refuses a wrong name, input or config', async () => {
    // @ts-expect-error: no such plugin
    await registry.invoke('mial', { text: '' });
    // @ts-expect-error: the text is no string
    await registry.invoke('mail', { text: 1 });
    // @ts-expect-error: mail needs its config
    PluginRegistry.of([mail]);
  });
});

it('holds a streaming plugin to its chunks', () => {
  // @ts-expect-error: a streaming plugin gives an iterable
  definePlugin({ name: 'a', ...sides, stream: true }, () => ({ count: 1 }));
  // @ts-expect-error: the count is no number
  definePlugin({ name: 'b', ...sides, stream: true }, async function* () {
    yield { count: '1' };
  });
});
