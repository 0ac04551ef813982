import { type } from 'arktype';
import { definePlugin, PluginRegistry } from 'plugbound';
import * as v from 'valibot';
import { expectTypeOf, it } from 'vitest';
import { z } from 'zod';

const isoDate = z.codec(z.iso.datetime(), z.date(), {
  decode: (text) => new Date(text),
  encode: (date) => date.toISOString(),
});
const meta = {
  name: 'next',
  input: z.object({ at: isoDate, days: z.int().default(1) }),
  output: z.object({ at: isoDate }),
};

it('gives a Zod plugin decoded values, and its caller encoded ones', () => {
  const handle = new PluginRegistry().register(meta, (input) => {
    expectTypeOf(input).toEqualTypeOf<{ at: Date; days: number }>();
    return { at: input.at };
  });
  expectTypeOf(handle.invoke({ at: '' })).resolves.toEqualTypeOf<{ at: string }>();
  // @ts-expect-error A caller sends text.
  void handle.invoke({ at: new Date() });
});

it('does not compile a wrong field or a wrong result', () => {
  // @ts-expect-error There is no such field.
  definePlugin(meta, ({ when }) => ({ at: when }));
  // @ts-expect-error The plugin returns a Date.
  definePlugin(meta, () => ({ at: '' }));
});

it('runs the output of another library forwards', () => {
  const output = v.pipe(v.number(), v.transform(String));
  const handle = new PluginRegistry().register(
    { name: 'size', input: type({ text: 'string' }), output },
    ({ text }) => text.length,
  );
  expectTypeOf(handle.invoke({ text: '' })).resolves.toEqualTypeOf<string>();
  // @ts-expect-error The plugin returns what the schema takes.
  definePlugin({ name: 'size', input: type('string'), output }, (text) => text);
});
