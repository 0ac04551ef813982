import { Activity, GRACE_MS, settlesWithin } from '../call/activity.ts';
import { errorAbout, notAFunction, throwAll } from '../call/errors.ts';
import { isThenable } from '../model/built-ins.ts';
import { messageOf, type ErrorCode, type PluginError } from '../model/error.ts';
import type { InitContext, Plugin, PluginObject, RegisteredMeta } from '../plugin/types.ts';
import type { Config } from './config.ts';

/** What a lifecycle needs of its registry. */
export interface Overseer {
  /** How long an `init` or a `dispose` may take. */
  limitMs: number;
  readonly report: (error: unknown) => void;
  /** Hears that `init` has succeeded or failed. */
  readonly onSettled: (lifecycle: Lifecycle) => void;
}

/** One plugin object from `init` to `dispose`, however many versions it is registered under. */
export class Lifecycle {
  state: 'waiting' | 'starting' | 'ready' | 'failed' | 'disposed' = 'waiting';
  failure: PluginError | undefined;
  /** The plugin's own code, which may outlast its call. */
  readonly work = new Activity();
  /** The metas that it is registered under. */
  readonly users = new Set<RegisteredMeta>();
  /** Set once the last user has gone. */
  disposal: Promise<void> | undefined;
  readonly meta: RegisteredMeta;
  readonly config: Config;
  /** Versions that have gone, but still have calls under way. */
  readonly #draining = new Activity();
  readonly #hooks: Partial<PluginObject<never, unknown>>;
  readonly #overseer: Overseer;
  /** Undefined once they have run. */
  #undos: (() => unknown)[] | undefined = [];
  #undoing: Promise<void> | undefined;
  /** The end of this object's last life, if that is still going. */
  #after: Promise<void> | undefined;
  #settling: { promise: Promise<void>; resolve?: () => void } | undefined;

  constructor(
    meta: RegisteredMeta,
    plugin: Plugin,
    config: Config,
    overseer: Overseer,
    after: Promise<void> | undefined,
  ) {
    this.meta = meta;
    this.config = config;
    this.#hooks = typeof plugin === 'function' ? {} : plugin;
    this.#overseer = overseer;
    this.#after = after;
  }

  /** Resolves when it is no longer waiting or starting. */
  settled(): Promise<void> {
    if (this.state !== 'waiting' && this.state !== 'starting') return Promise.resolve();
    let resolve: (() => void) | undefined;
    return (this.#settling ??= { promise: new Promise((wake) => (resolve = wake)), resolve }).promise;
  }

  #error(code: ErrorCode, what: string, cause: unknown): PluginError {
    const error = errorAbout(this.meta, code, `${what}: ${messageOf(cause)}`, { cause });
    return this.config.secrets?.clean(error) ?? error;
  }

  #settle(state: Lifecycle['state'], failure?: PluginError): void {
    this.state = state;
    this.failure = failure;
    this.#settling?.resolve?.();
    this.#overseer.onSettled(this);
  }

  start(invoke: InitContext['invoke']): void {
    this.state = 'starting';
    const { report, limitMs } = this.#overseer;
    const onDispose = (undo: () => unknown): void => {
      if (typeof undo !== 'function') throw notAFunction('step of clean-up', undo);
      if (this.#undos) this.#undos.push(undo);
      else this.#cleanUp([undo]).catch(report);
    };
    const init = (): unknown =>
      this.#hooks.init?.({ meta: this.meta, config: this.config.value, invoke, onDispose });
    // An `init` that was given up may yet end. It then counts, unless the plugin has gone meanwhile.
    const succeed = (): void => {
      if (this.#undos) this.#settle('ready');
      else this.#cleanUp([() => this.#hooks.dispose?.()]).catch(report);
    };
    const fail = (cause: unknown): void => {
      this.#undoing ??= this.#undo().catch(report);
      this.#settle('failed', this.#error('UNAVAILABLE', 'failed to initialise', cause));
    };
    let pending: unknown;
    try {
      pending = this.#after ? this.#after.then(init, init) : init();
      this.#after = undefined;
    } catch (cause) {
      return fail(cause);
    }
    if (!isThenable(pending)) return succeed();
    Promise.resolve(pending).then(succeed, fail);
    void settlesWithin(this.settled(), limitMs).then(() => this.giveUp(limitMs));
  }

  /** Stops waiting for an `init` that is still running. Gives the error, if it was. */
  giveUp(waitedMs: number): PluginError | undefined {
    if (this.state !== 'starting') return undefined;
    this.#settle(
      'failed',
      errorAbout(this.meta, 'UNAVAILABLE', `did not finish its init within ${waitedMs} ms`),
    );
    return this.failure;
  }

  /** Whether a next life must wait for the end of this one. */
  get cleansUp(): boolean {
    return this.#hooks.dispose !== undefined || this.#undos?.length !== 0;
  }

  /** Gives up one use, once `calls` have finished, and whatever must go `first`. The last one disposes of the plugin. */
  release(user: RegisteredMeta, calls: Activity, first?: Promise<unknown>): Promise<void> {
    this.users.delete(user);
    if (this.users.size === 0 && this.state === 'waiting') this.#settle('disposed');
    const drain = async (): Promise<void> => {
      // Yields even with nothing to wait for: a plugin may be unregistering itself from within a call.
      await first;
      if (this.state === 'starting') await this.settled();
      await calls.idle();
    };
    const drained = this.#draining.during(drain());
    return this.users.size > 0 ? drained : (this.disposal = this.#dispose());
  }

  async #dispose(): Promise<void> {
    await this.#draining.idle();
    if (this.cleansUp) await this.work.idle(Math.min(GRACE_MS, this.#overseer.limitMs));
    if (this.state === 'ready') {
      this.state = 'disposed';
      if (this.#hooks.dispose) this.#undos?.push(() => this.#hooks.dispose?.());
    }
    await (this.#undoing ?? this.#undo());
  }

  #undo(): Promise<void> {
    const steps = this.#undos?.reverse() ?? [];
    this.#undos = undefined;
    return this.#cleanUp(steps);
  }

  /** A step that fails or hangs keeps no other from running. */
  async #cleanUp(steps: readonly (() => unknown)[]): Promise<void> {
    const errors: PluginError[] = [];
    for (const step of steps) {
      const { limitMs } = this.#overseer;
      try {
        const pending = step();
        if (!isThenable(pending) || (await settlesWithin(pending, limitMs))) continue;
        errors.push(errorAbout(this.meta, 'TIMEOUT', `did not finish its clean-up within ${limitMs} ms`));
      } catch (cause) {
        errors.push(this.#error('PLUGIN_FAILED', 'failed to dispose', cause));
      }
    }
    throwAll(errors, 'steps');
  }
}
