import type { PluginError } from '../model/error.ts';
import { messageOf } from '../model/error.ts';
import { errorAbout } from '../call/errors.ts';
import type { Plugin, PluginObject, RegisteredMeta } from '../plugin/types.ts';

/** How long disposal waits for code that still runs after its call has timed out or been cancelled. */
const GRACE_MS = 1000;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as Partial<PromiseLike<unknown>> | null | undefined)?.then === 'function';
}

/** Counts work under way. */
export class Activity {
  #count = 0;
  #waiters: (() => void)[] | undefined;

  begin(): void {
    this.#count++;
  }

  end(): void {
    if (--this.#count > 0 || !this.#waiters) return;
    for (const wake of this.#waiters) wake();
    this.#waiters = undefined;
  }

  async idle(limitMs?: number): Promise<void> {
    if (this.#count === 0) return;
    let timer: ReturnType<typeof setTimeout> | undefined;
    await new Promise<void>((wake) => {
      (this.#waiters ??= []).push(wake);
      if (limitMs !== undefined) timer = setTimeout(wake, limitMs);
    });
    clearTimeout(timer);
  }
}

/** One plugin object from `init` to `dispose`, however many versions it is registered under. */
export class Lifecycle {
  state: 'starting' | 'ready' | 'failed' | 'disposed' = 'starting';
  failure: PluginError | undefined;
  /** Never rejects: `state` tells how it went. */
  started: Promise<void> | undefined;
  /** The plugin's work within calls that can be given up on. */
  readonly work = new Activity();
  users = 0;
  disposal: Promise<void> | undefined;
  /** Versions that have gone, but still have calls under way. */
  readonly #draining = new Activity();
  readonly #hooks: Partial<PluginObject<never, unknown>>;
  readonly #meta: RegisteredMeta;

  constructor(meta: RegisteredMeta, plugin: Plugin) {
    this.#meta = meta;
    this.#hooks = typeof plugin === 'function' ? {} : plugin;
  }

  /** `after` is the end of this object's last life, if that is still going. */
  start(after?: Promise<void>): void {
    const succeed = (): void => void (this.state = 'ready');
    const fail = (cause: unknown): void => {
      this.state = 'failed';
      this.failure = errorAbout(this.#meta, 'UNAVAILABLE', `failed to initialise: ${messageOf(cause)}`, {
        cause,
      });
    };
    const init = (): unknown => this.#hooks.init?.();
    try {
      const pending = after && this.#hooks.dispose ? after.then(init, init) : init();
      if (isThenable(pending)) this.started = Promise.resolve(pending).then(succeed, fail);
      else succeed();
    } catch (cause) {
      fail(cause);
    }
  }

  /** Gives up one use, once its calls have finished. The last one disposes of the plugin. */
  release(calls: Activity | undefined): Promise<void> {
    const drained = this.#drain(calls);
    return --this.users > 0 ? drained : (this.disposal = this.#dispose());
  }

  async #drain(calls: Activity | undefined): Promise<void> {
    this.#draining.begin();
    // Yields even with nothing to wait for: a plugin may be unregistering itself from within a call.
    await this.started;
    await calls?.idle();
    this.#draining.end();
  }

  async #dispose(): Promise<void> {
    await this.#draining.idle();
    if (this.#hooks.dispose) await this.work.idle(GRACE_MS);
    if (this.state === 'failed') return;
    this.state = 'disposed';
    try {
      await this.#hooks.dispose?.();
    } catch (cause) {
      throw errorAbout(this.#meta, 'PLUGIN_FAILED', `failed to dispose: ${messageOf(cause)}`, { cause });
    }
  }
}

/** The lifecycles of one registry. */
export class Lifecycles {
  readonly #byPlugin = new WeakMap<Plugin, Lifecycle>();
  readonly #ending = new Set<Promise<void>>();

  /** Takes a use of the plugin's lifecycle. `start` runs `init`, if this is the first. */
  acquire(meta: RegisteredMeta, plugin: Plugin): { lifecycle: Lifecycle; start: () => void } {
    const last = typeof plugin === 'function' ? undefined : this.#byPlugin.get(plugin);
    const isLive = last !== undefined && last.users > 0 && last.state !== 'failed';
    const lifecycle = isLive ? last : new Lifecycle(meta, plugin);
    lifecycle.users++;
    this.#byPlugin.set(plugin, lifecycle);
    const after = last?.disposal && this.#ending.has(last.disposal) ? last.disposal : undefined;
    return { lifecycle, start: () => void (isLive || lifecycle.start(after)) };
  }

  async release(lifecycle: Lifecycle, calls?: Activity): Promise<void> {
    const ending = lifecycle.release(calls);
    this.#ending.add(ending);
    try {
      await ending;
    } finally {
      this.#ending.delete(ending);
    }
  }

  /** Waits for the releases under way. Their failures go to whoever began them. */
  async settled(): Promise<void> {
    await Promise.allSettled(this.#ending);
  }
}
