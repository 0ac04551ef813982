// Keeps a registry's plugins in step with a server's tools.
import type { Tool } from '@modelcontextprotocol/client';
import { messageOf, PluginError } from '../../../model/error.ts';
import { ALL_READERS } from '../../../formats/type-source.ts';
import { quote } from '../../../model/issue.ts';
import { caretLine } from '../../../model/version.ts';
import { refuseBreakingChange } from '../../../registry/compatibility.ts';
import { labelOf } from '../../../call/errors.ts';
import type { RegisteredMeta } from '../../../plugin/types.ts';
import type { PluginRegistry } from '../../../registry/registry.ts';
import { relay } from '../../../plugin/relay.ts';
import { jsonEqual } from '../../../values/json.ts';
import type { ErrorLog } from '../../../remote/errors.ts';
import type { Link } from './link.ts';
import { standInFor, type Naming, type StandIn } from './stand-in.ts';

interface Mirrored {
  readonly tool: Tool;
  meta?: RegisteredMeta;
  hasOwnName?: true;
  /** Why the tool is not a plugin. */
  error?: PluginError;
}

interface MirrorOptions extends Naming {
  readonly log: ErrorLog;
  /** Called when the host has disposed of the last plugin, as closing the registry does. */
  readonly onAbandoned: () => Promise<void>;
}

export class Mirror {
  readonly #registry: PluginRegistry;
  readonly #link: Link;
  readonly #options: MirrorOptions;
  readonly #byToolName = new Map<string, Mirrored>();
  /** Registered by this mirror, and not yet removed by it or disposed of by the host. */
  readonly #live = new Set<Mirrored>();

  constructor(registry: PluginRegistry, link: Link, options: MirrorOptions) {
    this.#registry = registry;
    this.#link = link;
    this.#options = options;
  }

  get plugins(): RegisteredMeta[] {
    return [...this.#live].flatMap(({ meta }) => meta ?? []);
  }

  get skipped(): PluginError[] {
    return [...this.#byToolName.values()].flatMap(({ error }) => error ?? []);
  }

  /** Changes the registry at once. The promise is for the calls to what was removed. */
  async update(tools: readonly Tool[]): Promise<void> {
    const wanted = new Map(tools.map((tool) => [tool.name, tool]));
    const outdated = [...this.#byToolName.values()].filter(
      ({ tool }) => !isSameTool(wanted.get(tool.name), tool),
    );
    const removals = outdated.map((mirrored) => this.#remove(mirrored));
    const before = new Map(outdated.map(({ tool, meta }) => [tool.name, meta]));
    for (const [name, tool] of wanted) if (!this.#byToolName.has(name)) this.#add(tool, before.get(name));
    await Promise.all(removals);
  }

  async #remove(mirrored: Mirrored): Promise<void> {
    const { tool, meta } = mirrored;
    this.#byToolName.delete(tool.name);
    this.#live.delete(mirrored);
    // The host may have put a plugin of its own in this one's place.
    if (meta && this.#registry.get(labelOf(meta)) === meta) await this.#registry.unregister(labelOf(meta));
  }

  /** Beside a plugin of the host's, a higher version would take over its bare name. */
  #refuseTaken({ meta, hasOwnName }: StandIn): void {
    const holder = this.#registry.get(meta.name);
    const isSibling = hasOwnName && [...this.#live].some((own) => own.hasOwnName && own.meta === holder);
    if (this.#registry.has(meta.name) && !isSibling)
      throw new PluginError('DUPLICATE', 'Its name is already registered: set the option prefix');
  }

  #add(tool: Tool, before: RegisteredMeta | undefined): void {
    const { prefix, log, onAbandoned } = this.#options;
    const mirrored: Mirrored = { tool };
    this.#byToolName.set(tool.name, mirrored);
    const dispose = (): unknown => this.#live.delete(mirrored) && this.#live.size === 0 && onAbandoned();
    try {
      const standIn = standInFor(this.#link, tool, this.#options);
      this.#refuseTaken(standIn);
      const { meta, execute, hasOwnName } = standIn;
      mirrored.hasOwnName = hasOwnName;
      mirrored.meta = this.#registry.register(meta, relay('maps', { execute, dispose })).meta;
      this.#live.add(mirrored);
      // The server has changed whether or not callers are ready, so a break can only be reported.
      if (before && caretLine(before.version) === caretLine(mirrored.meta.version))
        refuseBreakingChange(before, mirrored.meta, mirrored.meta, ALL_READERS);
    } catch (cause) {
      if (!mirrored.meta) mirrored.error = skipError(tool, prefix + tool.name, cause);
      log(mirrored.error ?? cause);
    }
  }
}

function isSameTool(now: Tool | undefined, then: Tool): boolean {
  try {
    return jsonEqual(now, then);
  } catch {
    // Nested too deeply to compare, and so to register.
    return false;
  }
}

function skipError(tool: Tool, plugin: string, cause: unknown): PluginError {
  const { code = 'INVALID_SCHEMA', issues } = cause instanceof PluginError ? cause : {};
  const message = `The tool ${quote(tool.name)} was skipped. ${messageOf(cause)}`;
  return new PluginError(code, message, { plugin, issues });
}
