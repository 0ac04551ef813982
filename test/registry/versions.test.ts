import { PluginRegistry } from 'plugbound';
import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { errorOf, rejectionOf } from '../support/engines.ts';
import { double, INT, meta, struct, TEXT } from './fixtures.ts';

function withVersions(...versions: string[]) {
  const registry = new PluginRegistry();
  for (const version of versions) registry.register(meta('tax', version), double);
  return registry;
}

describe('a spec', () => {
  it.each([
    ['tax', '1.10.0'],
    ['TAX@^1', '1.10.0'],
    ['tax@~1.9', '1.9.0'],
    ['tax@v1.9.0', '1.9.0'],
    ['tax@*', '1.10.0'],
    ['tax@^2.0.0-rc', '2.0.0-rc.1'],
    ['tax@^2', undefined],
  ])('%s is answered by %s', async (spec, version) => {
    const registry = withVersions('1.9.0', '2.0.0-rc.1', '1.10.0');
    expect((await registry.tryInvoke(spec, { n: 1 })).meta?.version).toBe(version);
    expect([registry.get(spec)?.version, registry.has(spec)]).toEqual([version, version !== undefined]);
  });

  it('takes a pre-release where there is nothing else, and 0.0.0 for no version', () => {
    expect(withVersions('1.0.0-a', '1.0.0-b').get('tax').version).toBe('1.0.0-b');
    expect(new PluginRegistry().register({ ...meta(), version: undefined }, double).meta.version).toBe(
      '0.0.0',
    );
  });

  it('may name a scoped plugin', () => {
    const registry = new PluginRegistry();
    registry.register(meta('@acme/tax'), double);
    expect(['@acme/tax', '@acme/tax@^1', '@acme/tax@2'].map((spec) => registry.has(spec))).toEqual([
      true,
      true,
      false,
    ]);
  });

  it('follows versions as they come and go', async () => {
    const registry = withVersions('1.0.0');
    const seen = [registry.get('tax@^1').version];
    registry.register(meta('tax', '1.1.0'), double);
    seen.push(registry.get('tax@^1').version);
    expect(await registry.unregister('tax@1.1.0')).toBe(true);
    seen.push(registry.get('tax@^1').version);
    expect(seen).toEqual(['1.0.0', '1.1.0', '1.0.0']);
    expect([await registry.unregister('tax'), await registry.unregister('tax')]).toEqual([true, false]);
    expect(registry.list()).toEqual([]);
  });

  it.each([
    ['taxx', 'No plugin is named "taxx"; did you mean "tax"? Registered: tax'],
    ['tax@^3', 'No version of tax matches "^3". Registered: 1.9.0 and 1.10.0'],
    ['tax@newest', '"newest" is not a version range. Registered: 1.9.0 and 1.10.0'],
  ])('%s, which nothing answers, says what there is', async (spec, message) => {
    const error = await rejectionOf(withVersions('1.10.0', '1.9.0').invoke(spec, {}));
    expect(error).toMatchObject({ code: 'NOT_FOUND', message });
  });
});

it('refuses a version twice, however it is spelled', () => {
  const registry = withVersions('1.9.0', '1.10.0');
  for (const version of ['1.9.0', 'v1.9', '1.9.0+build']) {
    expect(errorOf(() => registry.register(meta('Tax', version), double)).code).toBe('DUPLICATE');
  }
});

it('holds 10,000 plugins', async () => {
  const registry = new PluginRegistry();
  const numbers = Array.from({ length: 10_000 }, (_, n) => n);
  for (const n of numbers) registry.register(meta(`p${n}`), () => ({ n }));
  expect(numbers.filter((n) => registry.invokeSync(`p${n}@^1`, { n: 0 }).n !== n)).toEqual([]);
  expect(registry.list().map(({ name }) => name)).toEqual(numbers.map((n) => `p${n}`));
  expect((await rejectionOf(registry.invoke('other', {}))).message.length).toBeLessThan(200);
  await registry.close();
});

describe("a version's promise", () => {
  const plain = (version: string) => meta('tax', version);
  const stricter = (version: string) => meta('tax', version, { input: struct({ n: INT, region: TEXT }) });
  const wider = (version: string) => meta('tax', version, { input: struct({ n: INT, 'region?': TEXT }) });

  function registering(metas, options?) {
    const registry = new PluginRegistry(options);
    for (const each of metas) registry.register(each, double);
    return registry.list().length;
  }

  it.each([
    [[plain('1.0.0'), stricter('1.1.0')], 'tax@1.1.0 would break the callers of 1.0.0'],
    [[stricter('1.1.0'), plain('1.0.0')], 'tax@1.0.0 has callers that 1.1.0 would break'],
    [[plain('0.2.0'), stricter('0.2.1')], 'tax@0.2.1 would break the callers of 0.2.0'],
  ])('is held in either order (%#)', (metas, heading) => {
    expect(errorOf(() => registering(metas))).toMatchObject({
      code: 'INCOMPATIBLE_VERSION',
      message: `${heading}:\n  input.region: is a new required field`,
      changes: [{ path: ['input', 'region'], severity: 'breaking' }],
    });
    expect(registering(metas, { checkCompatibility: false })).toBe(2);
  });

  it('is held to the nearest neighbour on each side', () => {
    const between = [plain('1.0.0'), plain('1.3.0'), plain('1.2.0'), wider('1.1.0')];
    expect(errorOf(() => registering(between)).message).toMatch(/1.1.0 has callers that 1.2.0 would break/);
  });

  it.each([
    ['1.0.0', '2.0.0'],
    ['0.1.0', '0.2.0'],
    ['0.0.1', '0.0.2'],
    ['1.0.0', '1.1.0-rc.1'],
  ])('does not reach from %s to %s', (older, newer) => {
    expect(registering([plain(older), stricter(newer)])).toBe(2);
  });

  it('allows additions, and what cannot be decided', () => {
    expect(registering([wider('1.1.0'), plain('1.0.0')])).toBe(2);
    const refined = (version) =>
      meta('tax', version, { input: z.object({ n: z.int().refine((n) => n > 0) }) });
    expect(registering([refined('1.0.0'), refined('1.0.1')])).toBe(2);
  });
});
