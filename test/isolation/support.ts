import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PluginRegistry, type RegistryOptions } from 'plugbound';
import { onTestFinished, vi } from 'vitest';
import { STREAM_PLUGINS, type StreamCarrier } from '../carriers/stream-cases.ts';
import { scratch } from '../support/cli.ts';

export const GUEST = new URL('guest.js', import.meta.url);
const any = { node: 'any' } as const;

export const metaOf = (name: string, rest = {}) => ({ name, input: any, output: any, ...rest });

export function openRegistry(options?: RegistryOptions) {
  const registry = new PluginRegistry(options);
  onTestFinished(() => registry.close({ timeoutMs: 5000 }));
  return registry;
}

/** A module in which `plugin(name, code, meta?)` defines a plugin that takes and gives anything. */
export const source = (body: string) => `
  const any = { node: 'any' };
  const plugin = (name, plugin, meta) => ({ meta: { name, input: any, output: any, ...meta }, plugin });
  ${body}`;

export const moduleOf = (body: string, files = {}) =>
  join(scratch({ 'plugin.mjs': source(body), ...files }), 'plugin.mjs');

export const soon = <Value>(check: () => Value | Promise<Value>) =>
  vi.waitFor(check, { timeout: 60_000, interval: 10 });

/** For the shared suite of streams. `death` is code that ends the guest. */
export function streamCarrier(register, death: string): StreamCarrier {
  return {
    async open(caller, { drainMs }) {
      await register(caller, STREAM_PLUGINS);
      return { drain: () => caller.close({ timeoutMs: Math.max(drainMs, 1000) }) };
    },
    async openMortal(caller) {
      const body = `import all from './all.js'; export default [...all, plugin('die', () => { ${death} })];`;
      await register(caller, moduleOf(body, { 'all.js': readFileSync(STREAM_PLUGINS) }));
      return { kill: () => caller.tryInvoke('die', null), close: () => caller.close() };
    },
    window: 32,
    hidesMessages: false,
  };
}
