// A host from its start to its close.
import { settlesWithin } from '../call/activity.ts';
import { errorAbout, throwAll } from '../call/errors.ts';
import { messageOf, PluginError } from '../model/error.ts';
import { noPluginError } from '../node/plugins.ts';
import { PluginRegistry } from '../registry/full-registry.js';
import { waitOf, type RegistryOptions } from '../registry/options.ts';
import { toPluginError } from './file/entry.ts';
import { isHostFile } from './file/read.ts';
import { Loader, type Round } from './loading/loader.ts';
import type { Reloader } from './watch/reloader.ts';
import { withoutSecrets } from './loading/secrets.ts';
import { Site } from './loading/site.ts';
import type { Host, HostOptions, HostStatus, Reload } from './types.ts';

const CLOSE_MS = 10_000;
/** Even a close with no time to spare gives threads and servers this long to end. */
const MIN_DISCONNECT_MS = 5000;

export interface RunOptions extends HostOptions {
  /** For a registry that the host makes. */
  readonly registryOptions?: RegistryOptions;
  /** Runs no `init` of a module on this thread. */
  readonly isDry?: boolean;
}

export class RunningHost implements Host {
  readonly registry: PluginRegistry;
  readonly #options: RunOptions;
  #site: Site | undefined;
  #loader: Loader | undefined;
  #reloader: Reloader | undefined;
  #closing: Promise<void> | undefined;

  constructor(options: RunOptions) {
    this.#options = options;
    this.registry =
      options.registry ?? new PluginRegistry({ ...options.registryOptions, onError: this.#report });
  }

  #clean(error: unknown): PluginError {
    return withoutSecrets(toPluginError(error), [...(this.#site?.secrets ?? [])]);
  }

  /** Anything that a plugin has thrown, fit for a log. */
  hideSecrets(thrown: unknown): unknown {
    const entries = this.#loader?.sections.map(({ entry }) => entry) ?? [];
    const secrets = [
      ...(this.#site?.secrets ?? []),
      ...entries.flatMap(({ variables }) => [...variables.secrets]),
    ];
    return withoutSecrets(new PluginError('PLUGIN_FAILED', '', { cause: thrown }), secrets).cause;
  }

  readonly #onError = (error: unknown): void => {
    const { onError = (failure): void => console.error(messageOf(failure)) } = this.#options;
    // A listener's own failure must not end the watching.
    Promise.resolve(error).then(onError).catch(console.error);
  };

  readonly #report = (error: unknown): void => this.#onError(this.#clean(error));

  readonly #onReload = (reload: Reload): void => {
    reload.failures.forEach(this.#onError);
    Promise.resolve(reload).then(this.#options.onReload).catch(this.#onError);
  };

  /** Throws for a malformed file. Otherwise every entry has begun to load. */
  async start(file: string): Promise<Round> {
    const { watch, isDry } = this.#options;
    const imports = watch ? (await import('../node/imports.ts')).followImports() : undefined;
    const { Reloader } = watch ? await import('./watch/reloader.ts') : {};
    const site = (this.#site = new Site(
      this.registry,
      { onError: this.#onError, imports, isDry },
      this.#report,
    ));
    site.isClosed = this.#closing !== undefined;
    const round = await (this.#loader = new Loader(site, file)).begin();
    if (Reloader && !site.isClosed) this.#reloader = new Reloader(site, this.#loader, round, this.#onReload);
    return round;
  }

  get isStrict(): boolean {
    return this.#options.strict ?? this.#loader?.isStrict ?? false;
  }

  status(): HostStatus[] {
    return this.#loader?.status() ?? [];
  }

  get failures(): PluginError[] {
    return errorsOf(this.status());
  }

  /** The failures of the entries that are not optional. */
  get faults(): PluginError[] {
    return errorsOf(this.status().filter(({ optional }) => !optional));
  }

  /** For a command that has found no plugin: throws why, unless a host file asks for none. */
  refuseEmptiness(): void {
    throwAll(this.faults);
    if (this.#loader && !isHostFile(this.#loader.file)) throw noPluginError(this.#loader.file);
  }

  async close(options?: { readonly timeoutMs?: number }): Promise<void> {
    await (this.#closing ??= this.#close(waitOf(options) ?? CLOSE_MS));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #close(limitMs: number): Promise<void> {
    const site = this.#site;
    const errors: PluginError[] = [];
    const note = (error: unknown): void => void errors.push(this.#clean(error));
    if (site) site.isClosed = true;
    this.#loader?.stop();
    const unwatched = this.#reloader?.close().catch(note);
    if (!this.#options.registry) await this.registry.close({ timeoutMs: limitMs }).catch(note);
    else if (site) await withdraw(site, limitMs, note);
    site?.ledger.stop();
    const closings = [...(site?.leases ?? [])].map((lease) => lease.close());
    await settlesWithin(Promise.all([unwatched, ...closings]), Math.max(limitMs, MIN_DISCONNECT_MS));
    throwAll(errors);
  }
}

/** The modules of one entry may fail for one reason. */
function errorsOf(rows: readonly HostStatus[]): PluginError[] {
  return [...new Map(rows.flatMap(({ error }) => (error ? [[error.message, error]] : []))).values()];
}

/** Takes the host's plugins out of a registry that stays open: the newest first, since it may use the others. */
async function withdraw({ ledger }: Site, limitMs: number, onError: (error: unknown) => void): Promise<void> {
  const deadline = Date.now() + limitMs;
  const timeLeft = (): number => Math.max(0, deadline - Date.now());
  for (const placed of ledger.all().reverse())
    await settlesWithin(ledger.remove(placed, onError), timeLeft());
  await settlesWithin(Promise.all(ledger.leaving.keys()), timeLeft());
  for (const meta of ledger.leaving.values())
    onError(errorAbout(meta, 'TIMEOUT', `was still running ${limitMs} ms after its host was closed`));
}
