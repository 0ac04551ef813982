import { loadPlugins } from '../node/plugins.ts';
import { PluginRegistry } from '../registry/full-registry.js';
import type { RegistryOptions } from '../registry/options.ts';

/** Keeps what plugins print out of a result that a script reads. */
export function divertStdout(): void {
  process.stdout.write = process.stderr.write.bind(process.stderr);
}

/** Runs `work` on a registry of the plugins at a path, and disposes of them after it. */
export async function withRegistry(
  path: string,
  options: RegistryOptions,
  work: (registry: PluginRegistry) => Promise<void>,
): Promise<void> {
  const registry = new PluginRegistry(options);
  try {
    for (const definition of await loadPlugins(path)) registry.register(definition);
    await work(registry);
  } catch (error) {
    // The first failure is the one to exit with.
    await registry.close().catch(console.error);
    throw error;
  }
  await registry.close();
}
