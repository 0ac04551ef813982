import fc from 'fast-check';
import { PluginRegistry as FullRegistry } from 'plugbound';
import { compileAdapter, defineContract, PluginRegistry } from 'plugbound/core';
import semver from 'semver';
import * as v from 'valibot';
import { expect, it, vi } from 'vitest';
import * as z from 'zod';
import { normalizeVersion } from '../../src/model/version.ts';
import { errorOf } from '../support/engines.ts';
import { seeded } from '../support/random-types.ts';
import { double, meta, N, TEXT } from './fixtures.ts';

it('reads definitions, compares versions and proves a fit', async () => {
  const registry = new PluginRegistry();
  const steps = registry.declare(defineContract({ name: 'step', input: N, output: N }));
  const input = { fields: [{ name: 'N', type: 'int', required: true }] };
  registry.register(meta('p', '1.0.0', { input, implements: 'step' }), double);
  expect(await steps.pipe({ n: 2 })).toEqual({ n: 4 });
  for (const misfit of [
    meta('p', '1.1.0', { output: TEXT }),
    meta('q', '1.0.0', { output: TEXT, implements: 'step' }),
  ])
    expect(errorOf(() => registry.register(misfit, double)).code).toBe('INCOMPATIBLE_VERSION');
  expect(compileAdapter('datetime').fromMap('2027-01-04T09:00:00Z')).toEqual(
    new Date('2027-01-04T09:00:00Z'),
  );
  expect(new FullRegistry()).toBeInstanceOf(PluginRegistry);
});

it.each([
  ['Zod', () => z.object({ n: z.int().default(1) })],
  ['Valibot', () => v.object({ n: v.optional(v.number(), 1) })],
])("runs %s's schemas, and says that it cannot compare them", (_, type) => {
  const onError = vi.fn();
  const registry = new PluginRegistry({ onError });
  for (const version of ['1.0.0', '1.1.0'])
    registry.register(meta('p', version, { input: type(), output: type() }), double);
  expect(registry.invokeSync('p', {})).toEqual({ n: 2 });
  expect(errorOf(() => registry.invokeSync('p', { n: 'x' })).issues).toMatchObject([{ path: ['n'] }]);
  expect(onError.mock.calls.at(-1)[0].message).toContain('Import from "plugbound"');
});

it('reads a full version as semver does', () => {
  const part = fc.constantFrom('0', '1', '01', '10', 'a', '-', 'a-1', '0a', '', ' ', '9007199254740992');
  const dotted = (length) => fc.array(part, length).map((parts) => parts.join('.'));
  const number = fc.constantFrom('0', '1', '12', '1', '3', '01', '9007199254740992');
  const tail = (mark) =>
    fc.option(
      dotted({ minLength: 1, maxLength: 2 }).map((text) => mark + text),
      { nil: '', freq: 2 },
    );
  const texts = fc.tuple(fc.constantFrom('', 'v', ' '), number, number, number, tail('-'), tail('+'));
  fc.assert(
    fc.property(texts, ([head, major, minor, patch, tags, build]) => {
      const text = `${head}${major}.${minor}.${patch}${tags}${build}`;
      expect(normalizeVersion(text)).toBe(semver.parse(text)?.version);
    }),
    seeded(2000),
  );
});
