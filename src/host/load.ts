import { throwAll } from '../call/errors.ts';
import { optionError, refuseMisspeltOptions } from '../model/options.ts';
import { toPath } from '../node/files.ts';
import type { Host, HostOptions } from './types.ts';

const OPTIONS = {
  registry: 'object',
  watch: 'boolean',
  strict: 'boolean',
  onReload: 'function',
  onError: 'function',
};

/**
 * Loads the plugins that a host file names, and resolves when each has started or failed. One that fails costs only
 * itself, and is in `failures`. A malformed file rejects. A module or a folder stands for a file that names it alone.
 *
 * @example
 * ```ts
 * await using host = await loadHost('plugbound.yaml', { watch: true });
 * for (const failure of host.failures) console.error(failure.message);
 * await host.registry.invoke('mail', { to: 'ada@example.com' });
 * ```
 */
export async function loadHost<Known = unknown>(
  file: string | URL,
  options: HostOptions<Known> = {},
): Promise<Host<Known>> {
  if (typeof file !== 'string' && !(file instanceof URL))
    throw optionError('file', 'a path or a file URL', file);
  const given = (options ?? {}) as HostOptions;
  refuseMisspeltOptions(given, Object.keys(OPTIONS));
  for (const [name, type] of Object.entries(OPTIONS)) {
    const value: unknown = given[name as keyof HostOptions];
    const fits = name === 'registry' ? typeof given.registry?.register === 'function' : typeof value === type;
    if (value !== undefined && !fits)
      throw optionError(name, name === 'registry' ? 'a registry' : `a ${type}`, value);
  }
  const { RunningHost } = await import('./host.ts');
  const { registry, watch, strict, onReload, onError } = given;
  const host = new RunningHost({ registry, watch, strict, onReload, onError });
  try {
    await (
      await host.start(toPath(file))
    ).settled;
    if (host.isStrict) throwAll(host.faults);
  } catch (error) {
    // The first failure is the one to reject with.
    await host.close({ timeoutMs: 1000 }).catch(() => undefined);
    throw error;
  }
  return host as Host as Host<Known>;
}
