// Runs a round of loading after each change, and says what came of it.
import { labelOf } from '../../call/errors.ts';
import type { PluginError } from '../../model/error.ts';
import { manifestAbove } from '../../node/import-hooks.ts';
import type { RegisteredMeta } from '../../plugin/types.ts';
import type { Loader, Round } from '../loading/loader.ts';
import type { Site } from '../loading/site.ts';
import type { Reload } from '../types.ts';
import { Watcher } from './watcher.ts';

export class Reloader {
  readonly #site: Site;
  readonly #loader: Loader;
  readonly #watcher: Watcher;
  readonly #onReload: (reload: Reload) => void;
  /** What was last told: the plugins, and the failures with the load that each came from. */
  #plugins = new Set<RegisteredMeta>();
  #failures = new Set<string>();
  #last: Promise<unknown> = Promise.resolve();
  #isQueued = false;
  /** The rounds that have not been reported. */
  readonly #open = new Set<Round>();
  readonly #look = (): void => this.#watcher.look();

  constructor(site: Site, loader: Loader, first: Round, onReload: (reload: Reload) => void) {
    this.#site = site;
    this.#loader = loader;
    this.#onReload = onReload;
    this.#watcher = new Watcher(() => this.#queue(), site.options.onError);
    site.options.imports?.listeners.add(this.#look);
    // Whoever started the host has the outcome of the first round.
    this.#open.add(first);
    this.#news();
    this.#look();
    void first.settled.then(() => {
      this.#open.delete(first);
      if (this.#open.size === 0) this.#news();
      this.#look();
    });
  }

  /** Rounds take turns, and any number of changes during one are served by one more. */
  #queue(): void {
    if (this.#isQueued) return;
    this.#isQueued = true;
    this.#last = this.#last.then(() => this.#reload()).catch(this.#site.options.onError);
  }

  async #reload(): Promise<void> {
    this.#isQueued = false;
    if (this.#site.isClosed) return;
    const round = await this.#loader.begin();
    this.#open.add(round);
    await this.#follow();
    round.settled.then(() => this.#report(round)).catch(this.#site.options.onError);
  }

  async #follow(): Promise<void> {
    const { file, sections, units } = this.#loader;
    const places = await Promise.all(
      sections.map(({ entry }) => entry.kind.places?.(entry.settings, entry.folder).catch(() => []) ?? []),
    );
    const files = units.flatMap((unit) => [...unit.files().keys()]);
    // Installing a package changes the package.json.
    this.#watcher.follow([...new Set([file, ...manifestAbove(file), ...files, ...places.flat()])]);
  }

  /** What has changed since last time. A module that fails again as it did before has failed anew. */
  #news(): Reload {
    const plugins = new Set(this.#site.ledger.all().map(({ meta }) => meta));
    const labels = new Set([...plugins].map(labelOf));
    const loaded = [...plugins].filter((meta) => !this.#plugins.has(meta));
    const removed = [...this.#plugins].filter((meta) => !labels.has(labelOf(meta)));
    const loads = new Map(this.#loader.units.map(({ source, loads: count }) => [source, count]));
    const failures = new Map<string, PluginError>();
    for (const { source, error } of this.#loader.status())
      if (error) failures.set(`${loads.get(source)} ${error.message}`, error);
    const fresh = [...failures].filter(([key]) => !this.#failures.has(key));
    this.#plugins = plugins;
    this.#failures = new Set(failures.keys());
    return {
      loaded,
      removed,
      failures: [...new Map(fresh.map(([, error]) => [error.message, error])).values()],
    };
  }

  async #report(round: Round): Promise<void> {
    const isIdle = round.units.length === 0;
    if (!isIdle) {
      await this.#follow();
      // A file may have changed again before it was watched.
      this.#look();
    }
    this.#open.delete(round);
    // Another round is half done, and will tell all of it.
    if (this.#site.isClosed || (isIdle && this.#open.size > 0 && !this.#loader.fileError)) return;
    const news = this.#news();
    if (Object.values(news).some((list: unknown[]) => list.length > 0)) this.#onReload(news);
  }

  close(): Promise<void> {
    this.#site.options.imports?.listeners.delete(this.#look);
    return this.#watcher.close();
  }
}
