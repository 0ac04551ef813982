// The one suite that every shell passes: each case gives through the shell what it gives in process.
import { PluginRegistry, type CallOptions } from 'plugbound';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { rejectionOf } from '../support/engines.ts';
import plugins from './plugins.js';

export interface Shell {
  /** Gives the map, or rejects with a PluginError. */
  call(spec: string, input: unknown, options?: CallOptions): Promise<unknown>;
  close(): Promise<unknown>;
}

interface Abilities {
  /** Whether a call can name a version range. */
  ranges?: boolean;
  /** Whether callers are strangers, from whom an unexpected message is kept. */
  hidesMessages?: boolean;
}

export function sharedRegistry() {
  const registry = new PluginRegistry();
  for (const plugin of plugins) registry.register(plugin);
  return registry;
}

const folders = (depth: number): object =>
  depth === 0 ? { name: 'leaf' } : { name: `f${depth}`, folders: [folders(depth - 1)] };

const UNCHANGED: [string, object][] = [
  ['nothing', {}],
  ['empty values', { text: '', flag: false, count: 0, grid: [], labels: {}, maybe: 0, blob: '' }],
  ['text', { text: 'é 😀 \u2028 "quoted"\n', mood: "driver's id", 'x"];globalThis.HIT=1;//': 'a\\b' }],
  ['numbers', { small: -128, count: Number.MAX_SAFE_INTEGER, ratio: 0.1, page_size: 20 }],
  ['64-bit integers', { big: '9007199254740993', huge: '18446744073709551615' }],
  ['a safe 64-bit integer', { big: 4102444800000 }],
  ['times', { at: '2026-01-31T09:30:00.250Z', took: 1_500_000_001, wait: '1h30m' }],
  ['bytes', { blob: 'AAH+/w==' }],
  ['anything', { anything: { list: [1, null, 'x', { deep: true }] } }],
  ['null', { maybe: null }],
  ['nested lists', { grid: [[1, 2], [], [3]] }],
  ['a __proto__ key', { labels: JSON.parse('{"__proto__":{"vip":true}}') }],
  ['recursion', { folder: folders(3) }],
  ['unions', { payment: { card: '42' }, message: { kind: 'sms', number: 7 } }],
];

const REFUSED: [string, string, object, (string | number)[][]][] = [
  ['a missing field', 'job', {}, [['tags']]],
  ['a missing valueOf', 'keys', {}, [['valueOf']]],
  ['null for a required field', 'keys', { valueOf: null }, [['valueOf']]],
  ['two wrong fields', 'echo', { small: 300, grid: [[1, 'x']] }, [['small'], ['grid', 0, 1]]],
  ['an int64 out of range', 'echo', { big: '9223372036854775808' }, [['big']]],
  ['a wrong member of a variant', 'echo', { message: { kind: 'mail', to: 5 } }, [['message', 'to']]],
  ['an unknown tag', 'echo', { message: { kind: 'fax' } }, [['message', 'kind']]],
  ['30 February', 'echo', { at: '2026-02-30T00:00:00Z' }, [['at']]],
];

/** `open` puts the shell in front of `sharedRegistry()`, or of `plugins.js`. */
export function describeSharedCases(
  name: string,
  open: () => Promise<Shell>,
  { ranges = true, hidesMessages = true }: Abilities = {},
) {
  describe(`the shared cases, ${name}`, () => {
    let shell: Shell;
    beforeAll(async () => void (shell = await open()));
    afterAll(() => shell?.close());

    it.each(UNCHANGED)('carries %s', async (_, map) => {
      expect(JSON.stringify(await shell.call('echo', map), sorted)).toBe(JSON.stringify(map, sorted));
      expect({}).not.toHaveProperty('vip');
      expect(globalThis).not.toHaveProperty('HIT');
    });

    it('gives the plugin real values', async () => {
      const map = { big: 1, at: '2026-01-31T10:30:00+01:00', blob: 'AA==', page_size: 1 };
      const seen = ['big: BigInt', 'at: Date', 'blob: Uint8Array', 'pageSize: Number'];
      expect(await shell.call('types', map)).toEqual({ seen });
    });

    it('tells a zero from an absent field with a default', async () => {
      expect(await shell.call('job', { max_tries: 0, tags: [] })).toEqual({ max_tries: 0, tags: [] });
      expect(await shell.call('job', { tags: [] })).toEqual({ max_tries: 3, tags: [] });
    });

    it.each(REFUSED)('refuses %s', async (_, spec, map, paths) => {
      const error = await rejectionOf(shell.call(spec, map));
      expect(error).toMatchObject({ code: 'INVALID_INPUT', plugin: spec, version: '1.0.0' });
      expect(error.issues.map((issue) => issue.path)).toEqual(paths);
    });

    it('refuses data that is too deep', async () => {
      const error = await rejectionOf(shell.call('echo', { folder: folders(400) }));
      expect(error).toMatchObject({ code: 'INVALID_INPUT', issues: [{ code: 'depth' }] });
    });

    it('keeps a wrong result from the caller', async () => {
      expect(await rejectionOf(shell.call('liar', {}))).toMatchObject({
        code: 'INVALID_OUTPUT',
        issues: [{ path: ['result'] }],
      });
    });

    it.each([
      ['crash', 'PLUGIN_FAILED'],
      ['broken', 'UNAVAILABLE'],
    ])('reports %s as %s', async (spec, code) => {
      const error = await rejectionOf(shell.call(spec, {}));
      expect(error).toMatchObject({ code, plugin: spec });
      expect(JSON.stringify(error).includes('hunter2')).toBe(!hidesMessages);
    });

    it("carries a plugin's own code and details", async () => {
      expect(await rejectionOf(shell.call('refuse', {}))).toMatchObject({
        code: 'PLUGIN_FAILED',
        reason: 'NO_FUNDS',
        message: 'The account is empty',
        details: { missing: 12.5, currency: 'EUR' },
      });
    });

    it.each(['nobody', 'toString'])('finds no plugin named %s', async (spec) => {
      expect((await rejectionOf(shell.call(spec, {}))).code).toBe('NOT_FOUND');
    });

    it('times out, and goes on', async () => {
      expect((await rejectionOf(shell.call('hang', {}, { timeoutMs: 20 }))).code).toBe('TIMEOUT');
      expect(await shell.call('echo', {})).toEqual({});
    });

    it('is cancelled before a call and during one', async () => {
      for (const signal of [AbortSignal.abort(), AbortSignal.timeout(30)]) {
        expect((await rejectionOf(shell.call('hang', {}, { signal }))).code).toBe('CANCELLED');
      }
    });

    it('answers a bare name with the highest stable version', async () => {
      expect(await shell.call('tax', {})).toEqual({ by: '1.10.0' });
    });

    if (!ranges) return;
    it('chooses versions by range', async () => {
      expect(await shell.call('tax@^1', {})).toEqual({ by: '1.10.0' });
      expect(await shell.call('TAX@~1.9', {})).toEqual({ by: '1.9.0' });
      expect(await shell.call('tax@2.0.0-rc.1', {})).toEqual({ by: '2.0.0-rc.1' });
      expect((await rejectionOf(shell.call('tax@^3', {}))).code).toBe('NOT_FOUND');
    });
  });
}

/** A replacer that makes the order of keys irrelevant, and keeps `__proto__`. */
function sorted(_: string, value: unknown) {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}
