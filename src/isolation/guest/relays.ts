// The plugins of a guest, as relays that a registry can take.
import { errorAbout, labelOf } from '../../call/errors.ts';
import { Unconverted } from '../../engine/outcome.ts';
import type { PluginMeta } from '../../formats/infer.ts';
import { toConverter } from '../../formats/sources.ts';
import { messageOf, PluginError } from '../../model/error.ts';
import { caretLine } from '../../model/version.ts';
import type { Stamps } from '../../node/imports.ts';
import { CONDITION, relay } from '../../plugin/relay.ts';
import type { InitContext, PluginDefinition, RegisteredMeta } from '../../plugin/types.ts';
import { refuseBreakingChange } from '../../registry/compatibility.ts';
import { rosterOf } from '../../registry/internals.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import type { Roster } from '../../registry/roster.ts';
import type { Carrier } from './carrier.ts';
import type { Guest } from './guest.ts';
import type { Member } from './job.ts';
import { Log } from './log.ts';
import { readDescribed, type Described } from './metas.ts';
import type { Policy } from './options.ts';
import { Supervisor } from './supervisor.ts';

/** A carrier with its options read. */
export interface Plan {
  readonly carrier: Carrier;
  readonly policy: Policy;
  /** Has the last word on each meta. It may throw. */
  readonly vet?: (meta: RegisteredMeta) => RegisteredMeta;
}

/** Whoever registers the relays. */
export interface Owner {
  /** The config that each plugin will be registered with. Throws if the configs do not suit these plugins. */
  configsOf(metas: readonly RegisteredMeta[]): (meta: PluginMeta) => unknown;
  /** A restart has brought a newer meta, which is compatible. */
  onChange(newer: PluginDefinition, older: PluginDefinition): void;
  readonly onFiles?: ((files: Stamps) => void) | undefined;
}

/** The source of the guest behind each relay. */
export const sourcesOfRelays = new WeakMap<object, string>();

export class Relays {
  /** The plugins that cannot be used. */
  readonly refused: PluginError[] = [];
  readonly #definitions = new Map<Member, PluginDefinition>();
  readonly #plan: Plan;
  readonly #owner: Owner;
  readonly #roster: Roster;
  readonly #log: Log;
  readonly #supervisor: Supervisor;
  readonly #inits = new Set<Promise<unknown>>();

  private constructor(registry: PluginRegistry, plan: Plan, owner: Owner) {
    const { carrier, policy } = (this.#plan = plan);
    const { toolkit, scope, overseer } = (this.#roster = rosterOf(registry));
    const { regExp, maxDepth, maxIssues, ...flags } = toolkit.settings;
    // JSON has no Infinity.
    const finite = (limit: number): number => Math.min(limit, Number.MAX_SAFE_INTEGER);
    const settings = { ...flags, maxDepth: finite(maxDepth), maxIssues: finite(maxIssues) };
    const log = (this.#log = new Log(carrier.source, policy.onLog));
    const onFiles = (files: Stamps): void => void (this.#supervisor.judge ?? owner.onFiles?.(files));
    this.#owner = owner;
    this.#supervisor = new Supervisor({
      carrier,
      policy,
      settings,
      // A dependant may call a requirement that has been removed, until it is disposed itself.
      catalog: { find: (spec) => scope.catalog.find(spec) ?? scope.leaving.find(spec) },
      log,
      onFiles,
      cleanUpMs: () => overseer.limitMs,
    });
  }

  /** Starts a guest, and runs no `init`. The guests end when this is closed and none of the relays is in use. */
  static async open(registry: PluginRegistry, plan: Plan, owner: Owner): Promise<Relays> {
    const relays = new Relays(registry, plan, owner);
    await relays.#supervisor.start((description, guest) => relays.#meet(description, guest));
    relays.#supervisor.judge = (description) => relays.#judge(description);
    return relays;
  }

  get definitions(): PluginDefinition[] {
    return [...this.#definitions.values()];
  }

  close(): Promise<void> {
    return this.#supervisor.release();
  }

  /** Waits for the `init`s that have begun, and those that they let begin. Rejects if one has ended its guest. */
  async initialised(): Promise<void> {
    for (const init of this.#inits) await init;
  }

  async #meet(description: unknown, guest: Guest): Promise<void> {
    const { carrier } = this.#plan;
    const members: Member[] = [];
    for (const one of readDescribed(description, carrier, [])) {
      if (one instanceof PluginError) this.refused.push(one);
      else members.push({ described: one, users: 0 });
    }
    const configOf = this.#owner.configsOf(members.map(({ described }) => described.meta));
    for (const member of members) {
      try {
        const definition = this.#definitionOf(member);
        const config = configOf(definition.meta);
        this.#log.keepSecret(config);
        if (carrier.setup) await guest.check(member, config);
        this.#definitions.set(member, definition);
      } catch (error) {
        if (guest.state === 'ended') throw error;
        const unsendable = `has a config that cannot pass to its ${carrier.noun}: ${messageOf(error)}`;
        this.refused.push(
          error instanceof PluginError
            ? error
            : errorAbout(member.described.meta, 'INVALID_CONFIG', unsendable),
        );
      }
    }
  }

  #definitionOf(member: Member): PluginDefinition {
    const supervisor = this.#supervisor;
    const { vet, carrier } = this.#plan;
    const { meta } = member.described;
    const plugin = relay('maps', {
      init: (context: InitContext) => this.#init(member, context),
      execute: (map, context) => supervisor.call(member, map, context),
      dispose: () => supervisor.deactivate(member),
    });
    sourcesOfRelays.set(plugin, carrier.source);
    return {
      meta: vet?.(meta) ?? meta,
      plugin: Object.assign(plugin, { [CONDITION]: () => supervisor.conditionOf(member) }),
    };
  }

  #init(member: Member, { meta, config, invoke }: InitContext): Promise<void> {
    const { settings, readers } = this.#roster.toolkit;
    const converter = meta.config && toConverter(meta.config, { ...settings, codegen: false }, readers);
    const map = converter ? converter.create('toMap')(config) : {};
    if (map instanceof Unconverted) throw new Error('its config cannot be written as a map');
    this.#log.keepSecret(map);
    const activation = this.#supervisor.activate(Object.assign(member, { config: map, invoke }));
    const init = activation.then((failure) => (failure ? Promise.reject(failure) : undefined));
    // By then the registry has heard of it, and has begun the `init`s that waited for this one.
    const noted = Promise.allSettled([init]).then(() => activation);
    noted.catch(() => undefined);
    this.#inits.add(noted);
    return init;
  }

  /** A later guest has read its files as they are now. The threads of a pool must agree, but a process may move on. */
  #judge(description: unknown): () => void {
    const { carrier } = this.#plan;
    const members = [...this.#definitions.keys()];
    const known = members.map(({ described }) => described);
    const offered = readDescribed(description, carrier, known);
    const changed = new Map<Member, Described>();
    for (const member of members.filter(({ described }) => !offered.includes(described))) {
      try {
        changed.set(member, this.#successor(member.described.meta, offered, known));
      } catch (cause) {
        if (member.users === 0) continue;
        const lost = `${carrier.source} has changed, and no longer serves ${labelOf(member.described.meta)} as registered`;
        const { changes } = cause as PluginError;
        throw new PluginError('INCOMPATIBLE_VERSION', `${lost}: ${messageOf(cause)}`, { changes, cause });
      }
    }
    if (carrier.pool) return () => undefined;
    for (const [member, described] of changed) member.described = described;
    return () => {
      for (const [member, older] of this.#definitions) {
        if (older.meta === member.described.meta) continue;
        this.#definitions.set(member, this.#definitionOf(member));
        this.#owner.onChange(this.#definitions.get(member) as PluginDefinition, older);
      }
    };
  }

  /** Throws where `replace` would. */
  #successor(older: RegisteredMeta, offered: (Described | PluginError)[], taken: Described[]): Described {
    const { options, toolkit, contracts } = this.#roster;
    const isPool = this.#plan.carrier.pool !== undefined;
    const kin = offered.filter(
      (one): one is Described =>
        !(one instanceof PluginError) && one.meta.name === older.name && !taken.includes(one),
    );
    const newer =
      kin.find(({ meta }) => meta.version === older.version) ??
      kin.find(({ meta }) => !isPool && caretLine(meta.version) === caretLine(older.version));
    if (!newer)
      throw offered.find((one) => one instanceof PluginError) ?? new Error('it has no such version');
    if (isPool || options.checkCompatibility)
      refuseBreakingChange(older, newer.meta, newer.meta, toolkit.readers);
    contracts.refuseMisfit(newer.meta);
    return newer;
  }
}
