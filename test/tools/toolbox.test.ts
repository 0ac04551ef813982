import { fromJsonSchema, PluginError, PluginRegistry } from 'plugbound';
import { createToolbox } from 'plugbound/tools';
import { describe, expect, it, vi } from 'vitest';
import * as z from 'zod';
import { errorOf } from '../support/engines.ts';

const ANY = { node: 'any' };
const NUMBERS = z.object({ a: z.number(), b: z.number().default(1) });

/** Each plugin gives back its input. */
function setUp(inputs: Record<string, unknown>, options = {}) {
  const registry = new PluginRegistry();
  for (const [name, input] of Object.entries(inputs))
    registry.register({ name, input, output: ANY }, (map) => map);
  const log = vi.fn();
  return { registry, log, ...createToolbox(registry, { onError: log, ...options }) };
}
const namesOf = (definitions) => definitions.map(({ name }) => name);

describe('definitions', () => {
  it("have each provider's shape", () => {
    const { registry, definitions } = setUp({});
    const input = z.object({ q: z.string() });
    registry.register({ name: 'find', description: 'Finds', input, output: ANY }, () => null);
    const about = { name: 'find', description: 'Finds' };
    const schema = { type: 'object', properties: { q: { type: 'string' } }, required: ['q'] };
    const closed = { ...schema, additionalProperties: false };
    expect(definitions('anthropic')).toEqual([{ ...about, input_schema: schema }]);
    expect(definitions('anthropic', { strict: true })).toEqual([
      { ...about, input_schema: closed, strict: true },
    ]);
    expect(definitions('openai')).toEqual([{ type: 'function', function: { ...about, parameters: schema } }]);
    expect(definitions('openai', { strict: true })[0].function).toEqual({
      ...about,
      parameters: closed,
      strict: true,
    });
    expect(definitions('openai-responses')).toEqual([
      { type: 'function', ...about, parameters: schema, strict: false },
    ]);
    expect(definitions('gemini', { strict: true })).toEqual([{ ...about, parametersJsonSchema: schema }]);
  });

  it('follow the registry, and are fresh each time', async () => {
    const { registry, definitions, call } = setUp({ first: NUMBERS });
    delete definitions('anthropic')[0].input_schema.properties.a;
    expect(definitions('anthropic')[0].input_schema.properties).toHaveProperty('a');
    for (const version of ['1.0.0', '2.0.0'])
      registry.register({ name: 'tax', version, input: z.object({}), output: ANY }, () => version);
    await registry.unregister('first');
    expect(namesOf(definitions('anthropic'))).toEqual(['tax', 'tax__v1']);
    expect([(await call('tax')).output, (await call('tax__v1')).output]).toEqual(['2.0.0', '1.0.0']);
    expect((await call('first', { a: 1 })).error.code).toBe('NOT_FOUND');
  });

  it('give Gemini names that start as it wants, and that answer', async () => {
    const { definitions, call } = setUp({
      '3d': z.object({ a: z.number() }),
      _3d: z.object({ b: z.number() }),
    });
    const [changed, kept] = namesOf(definitions('gemini'));
    expect([changed, kept]).toEqual([expect.stringMatching(/^_3d__\w+$/), '_3d']);
    expect((await call(changed, { a: 1 })).output).toEqual({ a: 1 });
    expect(namesOf(definitions('anthropic'))).toEqual(['3d', '_3d']);
  });

  it('keep from the root the keys that Anthropic refuses there', async () => {
    const { definitions, call } = setUp({
      odata: z.object({ $top: z.number(), input: z.string().optional() }),
    });
    expect(Object.keys(definitions('anthropic')[0].input_schema.properties)).toEqual(['input_']);
    expect(definitions('openai-responses')[0].parameters.required).toEqual(['$top']);
    for (const args of [{ input_: { $top: '1' } }, { $top: 1 }])
      expect((await call('odata', args)).output).toEqual({ $top: 1 });
  });

  it('refuse a wrong provider or option', () => {
    const { registry, definitions } = setUp({});
    expect(errorOf(() => definitions('claude')).message).toContain('"anthropic", "openai"');
    expect(errorOf(() => definitions('openai', { strict: 'yes' })).message).toContain('strict');
    expect(errorOf(() => createToolbox(registry, { fliter: () => false })).message).toContain('"filter"');
    expect(errorOf(() => createToolbox(registry, { filter: ['a'] })).message).toContain('a function');
  });
});

describe('call', () => {
  it.each([[{ a: '5' }], ['{"a": "5", "b": null}'], [JSON.stringify('{"a":5}')]])(
    'takes %o',
    async (args) => {
      expect(await setUp({ add: NUMBERS }).call('add', args)).toEqual({
        ok: true,
        text: '{"a":5,"b":1}',
        output: { a: 5, b: 1 },
      });
    },
  );

  it.each([undefined, null, '', ' ', '{}'])('takes %o for no arguments', async (args) => {
    expect((await setUp({ now: z.object({}) }).call('now', args)).text).toBe('{}');
  });

  it.each([
    [{ a: 'five', b: '2' }, /^Invalid arguments for add:\n {2}a: expected .*number.*\nCorrect them/],
    [{ a: '' }, /a: expected .*number/],
    ['{"a": 5', /expected a JSON object, received text that is not JSON/],
    [[5], /expected a JSON object, received an array/],
  ])('says what to send in place of %o', async (args, text) => {
    expect(await setUp({ add: NUMBERS }).call('add', args)).toMatchObject({
      ok: false,
      text: expect.stringMatching(text),
      error: { code: 'INVALID_INPUT' },
    });
  });

  it('unwraps an input that is no object', async () => {
    const { call, definitions } = setUp({ sum: z.array(z.number()) });
    expect(definitions('anthropic')[0].input_schema.required).toEqual(['input']);
    expect((await call('sum', { input: '[1, "2"]' })).output).toEqual([1, 2]);
    expect((await call('sum', { input: [1, 'x'] })).text).toContain('input[1]: expected');
    expect((await call('sum', { numbers: [1] })).text).toContain('input: is missing');
  });

  it('changes nothing that the schema takes as it stands', async () => {
    const input = z.object({
      n: z.preprocess((sent) => (typeof sent === 'string' ? sent.length : sent), z.number()),
    });
    expect((await setUp({ size: input }).call('size', { n: '500' })).output).toEqual({ n: 3 });
  });

  it('shows middleware one call, with the repaired values and the options', async () => {
    const { registry, call } = setUp({
      pay: fromJsonSchema({ type: 'object', properties: { sum: { type: 'number' } } }),
    });
    const seen = [];
    registry.use(({ input, context }, next) => (seen.push([input, context.values.user]), next()));
    await call('pay', { sum: '5000' }, { values: { user: 'ann' } });
    expect(seen).toEqual([[{ sum: 5000 }, 'ann']]);
  });

  it('is bound by the filter, and suggests no hidden tool', async () => {
    const inputs = { read: z.object({}), erase: z.object({}), '1x': z.object({}) };
    const { call, definitions } = setUp(inputs, { filter: ({ name }) => name === 'read' });
    expect(namesOf(definitions('anthropic'))).toEqual(['read']);
    const alias = namesOf(setUp(inputs).definitions('gemini'))[2];
    for (const name of ['erase', 'erase__v0_0_0', 'ERASE', 'erase@0.0.0', 'erasee', alias, undefined])
      expect((await call(name)).text).toBe(`NOT_FOUND: No tool is named "${name}"`);
    expect((await call('reed')).text).toContain('did you mean "read"');
    const promising = setUp(inputs, { filter: async () => false });
    expect((await promising.call('erase')).ok).toBe(false);
  });

  it("gives a streaming plugin's chunks as a list, and no part of one that fails", async () => {
    const { registry, call } = setUp({});
    registry.register(
      { name: 'up', input: NUMBERS, output: { node: 'scalar', scalar: 'int64' }, stream: true },
      async function* ({ a }, { progress }) {
        for (let done = 0; done < a; done++) yield (progress({ done }), BigInt(done));
        if (a > 2) throw PluginError.failure('TOO_FAR', 'Two at most');
      },
    );
    const onProgress = vi.fn();
    expect(await call('up', { a: '2' }, { onProgress })).toEqual({ ok: true, text: '[0,1]', output: [0, 1] });
    expect(onProgress).toHaveBeenCalledTimes(2);
    expect((await call('up', { a: 0 })).text).toBe('[]');
    expect(await call('up', { a: 3 })).toMatchObject({ ok: false, text: 'TOO_FAR: Two at most' });
  });

  it('never rejects, and tells the model no secret', async () => {
    const { registry, call, log } = setUp({});
    const add = (name, plugin) => registry.register({ name, input: z.object({}), output: ANY }, plugin);
    add('crash', () => Promise.reject(new Error('password hunter2')));
    add('refuse', () =>
      Promise.reject(PluginError.failure('NO_FUNDS', 'The account is empty', { missing: 2 })),
    );
    add('hang', () => new Promise(() => undefined));
    add('odd', () => new Map());
    expect(await call('crash')).toMatchObject({
      text: 'PLUGIN_FAILED: crash@0.0.0 failed',
      error: { cause: { message: 'password hunter2' } },
    });
    expect(log).toHaveBeenCalledTimes(1);
    expect((await call('refuse')).text).toBe('NO_FUNDS: The account is empty\nDetails: {"missing":2}');
    expect((await call('hang', {}, { timeoutMs: 1 })).text).toMatch(/^TIMEOUT/);
    expect((await call('odd')).text).toMatch(/^INVALID_OUTPUT/);
    const fail = () => {
      throw new Error('hunter2');
    };
    const broken = createToolbox(registry, { filter: fail, onError: fail });
    expect((await broken.call('odd')).text).toBe('PLUGIN_FAILED: The call failed');
  });
});
