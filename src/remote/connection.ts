// The plugins of one server, in a caller's registry.
import { labelOf } from '../call/errors.ts';
import { messageOf, PluginError } from '../model/error.ts';
import { optionError } from '../model/options.ts';
import type { PluginDefinition, RegisteredMeta } from '../plugin/types.ts';
import type { PluginRegistry } from '../registry/registry.ts';

/** Which of a server's plugins are registered, and under what names. */
export interface ChoiceOptions {
  /** Goes before each plugin's name, as in `billing.`. Default none. */
  readonly prefix?: string;
  /** Chooses plugins by their names, without the prefix. Default all. */
  readonly filter?: (name: string) => boolean;
}

/** A server whose plugins are registered. */
export interface Connection extends AsyncDisposable {
  /** The plugins that were registered. */
  readonly plugins: readonly RegisteredMeta[];
  /** An error for each plugin of the server that could not be registered. */
  readonly skipped: readonly PluginError[];
  /** Unregisters the plugins, waits for their calls, and disconnects. The registry stays open. */
  close(): Promise<void>;
}

/** `open` gives the stand-in, or throws for one that cannot be a plugin. */
export interface Offered {
  readonly name: string;
  readonly open: () => PluginDefinition;
}

export function checkChoice({ prefix, filter }: ChoiceOptions): void {
  if (prefix !== undefined && typeof prefix !== 'string') throw optionError('prefix', 'text', prefix);
  if (filter !== undefined && typeof filter !== 'function') throw optionError('filter', 'a function', filter);
}

export function registerOffered(
  registry: PluginRegistry,
  offered: readonly Offered[],
  { prefix = '', filter = () => true }: ChoiceOptions,
  disconnect?: () => void,
): Connection {
  const plugins: RegisteredMeta[] = [];
  const skipped: PluginError[] = [];
  for (const { name, open } of offered.filter((one) => filter(one.name))) {
    const plugin = prefix + name;
    try {
      const standIn = open();
      // What a plugin needs of its host is the server's affair.
      const { requires, config, ...meta } = standIn.meta;
      plugins.push(registry.register({ ...standIn, meta: { ...meta, name: plugin } }).meta);
    } catch (cause) {
      const code = cause instanceof PluginError ? cause.code : 'INVALID_SCHEMA';
      skipped.push(new PluginError(code, `${plugin} was skipped: ${messageOf(cause)}`, { plugin, cause }));
    }
  }

  let closing: Promise<void> | undefined;
  async function unregister(): Promise<void> {
    // The host may have put its own plugin in the place of one.
    const own = plugins.filter((meta) => registry.get(labelOf(meta)) === meta);
    await Promise.all(own.map((meta) => registry.unregister(labelOf(meta)))).finally(disconnect);
  }
  const close = (): Promise<void> => (closing ??= unregister());
  return { plugins, skipped, close, [Symbol.asyncDispose]: close };
}
