// What the entries for servers share.
import type { Spot } from '../../formats/schema-file/read/spot.ts';
import { labelOf } from '../../call/errors.ts';
import { PluginError } from '../../model/error.ts';
import { didYouMean } from '../../model/suggest.ts';
import { isDefinition } from '../../plugin/define.ts';
import type { PluginDefinition, RegisteredMeta } from '../../plugin/types.ts';
import { PluginRegistry } from '../../registry/full-registry.js';
import { settingsOf } from '../../registry/internals.ts';
import { described, listOf, text } from '../file/fields.ts';
import type { LoadContext, Loaded, Part } from '../kind.ts';

/** The keys for a server whose plugins have no versions of their own. */
export const NAMING = {
  prefix: described('Goes before the name of each plugin, as in "github.".', text),
  version: described('The version of the plugins.', text),
  only: described('The names to take, without the prefix. Default: all.', listOf(text)),
};

/** An address as it is written in the file, without the parts that may hold a password or a token. */
export function shownAddress(spot: Spot | undefined): string {
  const shown = (address: string): string =>
    address
      .replace(/(\$\{\w+):-[^}]*/g, '$1')
      .replace(/^(\w+:\/\/)?.*@/s, '$1')
      .replace(/(?<![:/])[/?#].*/s, '');
  return spot?.items.map((item) => shown(item.text)).join(', ') ?? '';
}

/**
 * The registry that a client is given. The host takes the plugins from here as it takes them from a module, so a
 * new connection can be made beside the old one, and replace it with no call lost.
 */
class Stage extends PluginRegistry {
  readonly definitions = new Map<string, PluginDefinition>();
  readonly #context: LoadContext;

  constructor(context: LoadContext) {
    super({ ...settingsOf(context.registry), onError: context.onError });
    this.#context = context;
    const register = this.register.bind(this) as unknown as (definition: PluginDefinition) => {
      meta: RegisteredMeta;
    };
    this.register = ((first: PluginDefinition, plugin?: PluginDefinition['plugin']) => {
      const definition = (isDefinition(first) ? first : { meta: first, plugin }) as PluginDefinition;
      const handle = register(definition);
      this.definitions.set(labelOf(handle.meta), definition);
      context.onChange();
      return handle;
    }) as typeof this.register;
    this.on('unregister', ({ meta }) => this.definitions.delete(labelOf(meta)) && context.onChange());
  }

  override has(spec: string): boolean {
    return super.has(spec) || this.#context.isTaken(spec);
  }
}

interface Connection {
  readonly skipped?: readonly PluginError[];
  close(): Promise<unknown>;
}

type Connect = (
  registry: PluginRegistry,
  context: LoadContext,
  filter: (name: string) => boolean,
) => Promise<Connection>;

/** The one part of an entry for a server. */
export function remotePart(
  source: string,
  settings: { readonly only?: readonly string[] },
  connect: Connect,
): Part {
  async function load(context: LoadContext): Promise<Loaded> {
    const { only } = settings;
    const stage = new Stage(context);
    const offered = new Set<string>();
    const connection = await connect(
      stage,
      context,
      (name) => (offered.add(name), only?.includes(name) ?? true),
    );
    const missing = (only ?? [])
      .filter((name) => !offered.has(name))
      .map(
        (name) => new PluginError('NOT_FOUND', `The server offers no "${name}"${didYouMean(name, offered)}`),
      );
    return {
      get definitions() {
        return [...stage.definitions.values()];
      },
      get skipped() {
        return [...missing, ...(connection.skipped ?? [])];
      },
      close: () => connection.close(),
    };
  }
  return { id: JSON.stringify(settings), source, load };
}
