// One module or connection of an entry, through all of its loads.
import { isDeepStrictEqual } from 'node:util';
import { errorAbout } from '../../call/errors.ts';
import { PluginError } from '../../model/error.ts';
import { splitSpec } from '../../model/version.ts';
import { configFor, givenTo } from '../../node/given-config.ts';
import { stampOf } from '../../node/import-hooks.ts';
import type { Stamps } from '../../node/imports.ts';
import { checkDefinition } from '../../plugin/meta.ts';
import type { PluginDefinition, RegisteredMeta } from '../../plugin/types.ts';
import { locatedError, placeConfigIssues, toPluginError, type Entry } from '../file/entry.ts';
import type { LoadContext, Loaded, Part } from '../kind.ts';
import { doubtsAbout } from './doubts.ts';
import { withoutCode } from './dry.ts';
import { Lease } from './lease.ts';
import { keyOf, type Offer, type Owner } from './ledger.ts';
import { withoutSecrets } from './secrets.ts';
import type { Site } from './site.ts';

/** The entry that a unit belongs to, as it is now. */
export interface Group {
  readonly entry: Entry;
  /** Why no plugin of the entry may be placed. */
  objection(): PluginError | undefined;
}

/** A file keeps its first stamp, so that an edit during the load is not missed. */
function addStamps(files: Map<string, string>, more: Stamps): void {
  for (const [file, stamp] of more) if (!files.has(file)) files.set(file, stamp);
}

export class Unit implements Owner {
  readonly group: Group;
  part: Part;
  /** Why the last load, or some of its plugins, did not get in. */
  errors: PluginError[] = [];
  /** Whether one of its plugins was kept out by something that may change, such as a rival or a missing requirement. */
  isBlocked = false;
  isLoading = false;
  /** How often it has been loaded. */
  loads = 0;
  /** When its plugins should be ready. */
  deadline = Infinity;
  readonly #site: Site;
  /** The last load. Any earlier one counts for nothing. */
  #attempt: AbortController | undefined;
  #lease: Lease | undefined;
  /** The entry as it was at the last load. */
  #loadedFor: Entry | undefined;
  #files = new Map<string, string>();
  #isChangeQueued = false;

  constructor(site: Site, group: Group, part: Part) {
    this.#site = site;
    this.group = group;
    this.part = part;
  }

  get source(): string {
    return this.part.source;
  }

  get timeoutMs(): number {
    return this.group.entry.startTimeoutMs ?? this.#site.startTimeoutMs;
  }

  /** Of the last load; nothing if that failed. */
  get loaded(): Loaded | undefined {
    return this.#lease?.loaded;
  }

  get names(): string[] {
    return this.loaded?.definitions.map(({ meta }) => String(meta?.name)) ?? [];
  }

  /** The files that it was made of. It may import more at any time. */
  files(): Stamps {
    const { module } = this.part;
    const imported = module === undefined ? undefined : this.#site.options.imports?.filesOf(module);
    if (imported) addStamps(this.#files, imported);
    return this.#files;
  }

  isStale(): boolean {
    const [before, now] = [this.#loadedFor, this.group.entry];
    const given = ({ as, settings }: Entry): unknown => [
      as,
      this.names.map((name) => givenTo(name, settings)),
    ];
    if (!before || !isDeepStrictEqual(given(before), given(now))) return true;
    return [...this.files()].some(([file, stamp]) => stamp !== stampOf(file));
  }

  /** An error of this unit, with its place in the host file and without secrets. */
  toUserError(thrown: unknown): PluginError {
    const { entry } = this.group;
    // On this thread, only the registry hands a config to the plugin, and it keeps it out of errors.
    const own = this.part.module === undefined ? (this.#loadedFor?.variables.secrets ?? []) : [];
    const error = withoutSecrets(toPluginError(thrown), [...this.#site.secrets, ...own]);
    const isAboutEntry = error.code === 'INVALID_CONFIG' && error.plugin === undefined;
    return locatedError(error, entry, isAboutEntry ? '' : this.source);
  }

  readonly #onError = (error: unknown): void => this.#site.options.onError(this.toUserError(error));

  #contextFor(signal: AbortSignal): LoadContext {
    const { registry, ledger, options } = this.#site;
    const { as, settings } = this.group.entry;
    const { config, configs } = settings;
    const files = this.#files;
    return {
      registry,
      config,
      configs,
      timeoutMs: this.timeoutMs,
      imports: options.imports,
      dependOn: (more) => addStamps(files, more),
      isTaken: (spec) => {
        const meta = registry.get(spec);
        const ours = ledger.named(splitSpec(spec).name).find((placed) => placed.meta === meta);
        return meta !== undefined && as === undefined && !ours?.expiry && ours?.owner.group !== this.group;
      },
      isNameTaken: (name) => {
        const leaving = ledger.named(name).filter(({ expiry, owner }) => expiry || owner === this);
        const named = registry.list().filter((meta) => meta.name.toLowerCase() === name.toLowerCase());
        return as === undefined && named.length > leaving.length;
      },
      onChange: () => {
        if (!signal.aborted) this.#followChange();
      },
      onError: this.#onError,
    };
  }

  /** Loads the part, but leaves the registry as it is. False if this load has been overtaken. */
  async fetch(): Promise<boolean> {
    this.stop();
    const attempt = (this.#attempt = new AbortController());
    const { signal } = attempt;
    const { timeoutMs, part } = this;
    this.errors = [];
    this.isBlocked = false;
    this.isLoading = true;
    this.loads++;
    this.#loadedFor = this.group.entry;
    this.#files = new Map();
    this.deadline = Date.now() + timeoutMs;
    let timer: NodeJS.Timeout | undefined;
    const loading = part
      .load(this.#contextFor(signal))
      .then((loaded) => new Lease(loaded, this.#site.leases, this.#onError));
    try {
      this.#lease = await new Promise<Lease>((resolve, reject) => {
        const late = `${part.source} did not finish loading within ${timeoutMs} ms`;
        timer = setTimeout(() => reject(new PluginError('TIMEOUT', late)), timeoutMs);
        signal.addEventListener('abort', reject);
        loading.then(resolve, reject);
      });
    } catch (error) {
      // A load that was given up may still finish, and must then be closed.
      loading.then(
        (lease) => lease.release(),
        () => undefined,
      );
      if (!signal.aborted) this.errors = [toPluginError(error)];
    }
    clearTimeout(timer);
    if (signal.aborted) return false;
    // Notes what it has imported so far.
    this.files();
    this.isLoading = false;
    return true;
  }

  #offerOf(definition: PluginDefinition, lease: Lease): Offer {
    const { as, settings, spot } = this.group.entry;
    const meta = checkDefinition(definition.meta, definition.plugin);
    return {
      definition: this.#site.options.isDry ? withoutCode(definition, spot !== undefined) : definition,
      meta: { ...meta, name: as ?? meta.name },
      config: configFor(meta, settings),
      owner: this,
      lease,
    };
  }

  async #placeOne(offer: Offer, signal: AbortSignal): Promise<void> {
    const { ledger, registry } = this.#site;
    const { meta } = offer;
    const outgoing = ledger.named(meta.name).filter(({ expiry }) => expiry);
    // `replace` refuses a plugin whose requirement has yet to come.
    if (outgoing.length > 0 && meta.requires?.some((spec) => !registry.has(spec))) this.isBlocked = true;
    const placed = await ledger.place(offer);
    if (placed) doubtsAbout(offer, this.#site.contracts).forEach(this.#onError);
    else this.isBlocked = true;
    if (!placed || outgoing.length === 0 || outgoing.includes(placed)) return;
    // A version in another caret range cannot be swapped in, so the old one goes only when this one has started.
    const statuses = await this.#site.started([meta], () => !signal.aborted && Date.now() < this.deadline);
    const { state, error } = statuses.get(keyOf(meta)) ?? {};
    if (state === 'ready' || signal.aborted) return;
    void ledger.remove(placed);
    throw error ?? this.lateError(meta, state);
  }

  lateError(meta: RegisteredMeta, state: string | undefined): PluginError {
    const what =
      state === 'waiting'
        ? `was still waiting for ${meta.requires?.join(', ')} after`
        : 'did not finish its init within';
    return errorAbout(meta, 'TIMEOUT', `${what} ${this.timeoutMs} ms`);
  }

  /** Gives an error for each plugin that did not get in. */
  async #placeAll(lease: Lease, signal: AbortSignal): Promise<PluginError[]> {
    const { ledger } = this.#site;
    const { definitions, refused = [] } = lease.loaded;
    const errors = refused.map((error) => placeConfigIssues(error, this.group.entry));
    // A version that is there already has first claim on its own place.
    const rank = ({ meta }: PluginDefinition): number =>
      ledger.named(String(meta?.name)).some((placed) => placed.meta.version === meta.version) ? 0 : 1;
    const placings = definitions
      .toSorted((a, b) => rank(a) - rank(b))
      .map(async (definition) => {
        try {
          await this.#placeOne(this.#offerOf(definition, lease), signal);
        } catch (thrown) {
          const error = toPluginError(thrown);
          errors.push(placeConfigIssues(error, this.group.entry, definition.meta?.name));
          this.isBlocked ||= error.code === 'DUPLICATE';
        }
      });
    await Promise.all(placings);
    return errors;
  }

  /** Puts what was fetched into the registry. Where anything fails, the plugins from before stay. */
  async place(): Promise<void> {
    const [lease, signal] = [this.#lease, this.#attempt?.signal];
    const objection = this.names.length > 0 ? this.group.objection() : undefined;
    if (lease && signal) {
      this.isBlocked = objection !== undefined;
      const errors = await (objection ? [objection] : this.#placeAll(lease, signal));
      if (signal.aborted) return;
      this.errors = errors;
    }
    if (this.errors.length > 0) this.#site.ledger.keep(new Set([this]));
  }

  /** A server's changes are made in one turn, so that no call finds a gap. */
  #followChange(): void {
    if (this.isLoading || this.#isChangeQueued) return;
    this.#isChangeQueued = true;
    queueMicrotask(() => {
      this.#isChangeQueued = false;
      const { ledger } = this.#site;
      const offered = new Set(this.loaded?.definitions);
      if (!this.loaded) return;
      for (const placed of ledger.all())
        if (placed.owner === this && !offered.has(placed.offer.definition)) void ledger.remove(placed);
      const known = new Set(this.errors.map(({ message }) => message));
      void this.place().then(() =>
        this.errors.filter(({ message }) => !known.has(message)).forEach(this.#onError),
      );
    });
  }

  /** Gives up the load under way, and lets go of the last one. Its plugins stay. */
  stop(): void {
    this.#attempt?.abort();
    this.isLoading = false;
    this.#lease?.release();
    this.#lease = undefined;
  }
}
