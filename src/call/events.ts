import type { EventEmitter } from 'eventemitter3';
import { isThenable } from '../model/built-ins.ts';
import { listWords } from '../model/describe.ts';
import { PluginError } from '../model/error.ts';
import { quote } from '../model/issue.ts';
import { loadEmitter } from '../model/libraries.ts';
import { notAFunction } from './errors.ts';
import type { RegisteredMeta } from '../plugin/types.ts';

/** What every event says of its plugin. */
export interface PluginEvent {
  readonly name: string;
  readonly version: string;
  readonly meta: RegisteredMeta;
}

/** A registry's events, each with what its listeners receive. */
export interface RegistryEvents {
  register: PluginEvent;
  unregister: PluginEvent;
  /** A call begins. Its input is not yet checked. */
  invoke: PluginEvent & { readonly input: unknown };
  result: PluginEvent & { readonly output: unknown; readonly durationMs: number };
  /** `version` and `meta` are missing where no plugin was found. */
  failure: Partial<PluginEvent> & {
    readonly name: string;
    readonly error: PluginError;
    readonly durationMs: number;
  };
}

/** A listener. What it throws or rejects with goes to the registry's `onError`. */
export type Listener<Name extends keyof RegistryEvents> = (event: RegistryEvents[Name]) => unknown;

const NAMES: readonly (keyof RegistryEvents)[] = ['register', 'unregister', 'invoke', 'result', 'failure'];

export function eventOf(meta: RegisteredMeta): PluginEvent {
  return { name: meta.name, version: meta.version, meta };
}

/** Carries events so that no listener can fail a call, or keep another from running. */
export class Reporter {
  #emitter: EventEmitter<keyof RegistryEvents> | undefined;
  readonly #guards = new WeakMap<object, (event: never) => void>();
  readonly #onError: (error: unknown) => unknown;
  /** Whether a listener wants to hear of calls. */
  watchesCalls = false;
  hearsInvokes = false;
  hearsResults = false;

  constructor(onError: (error: unknown) => unknown) {
    this.#onError = onError;
  }

  /** For a failure that has no caller to go to. */
  readonly report = (error: unknown): void => {
    try {
      const result = this.#onError(error);
      if (isThenable(result)) result.then(undefined, console.error);
    } catch (secondError) {
      console.error(error, secondError);
    }
  };

  /** Calls a host's function, whose failure must not become the call's. */
  tell<Event>(listener: (event: Event) => unknown, event: Event): void {
    try {
      const result = listener(event);
      if (isThenable(result)) result.then(undefined, this.report);
    } catch (error) {
      this.report(error);
    }
  }

  add<Name extends keyof RegistryEvents>(name: Name, listener: Listener<Name>, once: boolean): void {
    if (typeof listener !== 'function') throw notAFunction('listener', listener);
    if (!NAMES.includes(name)) {
      const message = `No event is named ${quote(String(name))}: there are ${listWords(NAMES, 'and')}`;
      throw new PluginError('INVALID_SCHEMA', message);
    }
    const guard =
      this.#guards.get(listener) ?? ((event: RegistryEvents[Name]): void => this.tell(listener, event));
    this.#guards.set(listener, guard);
    this.#emitter ??= new (loadEmitter())();
    this.#emitter[once ? 'once' : 'on'](name, guard as (event: unknown) => void);
    // Such a listener leaves without telling.
    if (once) this.#emitter.once(name, () => this.#recount());
    this.#recount();
  }

  remove<Name extends keyof RegistryEvents>(name: Name, listener: Listener<Name>): void {
    const guard = this.#guards.get(listener);
    if (guard) this.#emitter?.off(name, guard as (event: unknown) => void);
    this.#recount();
  }

  #recount(): void {
    const has = (name: keyof RegistryEvents): boolean => Boolean(this.#emitter?.listenerCount(name));
    this.hearsInvokes = has('invoke');
    this.hearsResults = has('result');
    this.watchesCalls = this.hearsInvokes || this.hearsResults || has('failure');
  }

  emit<Name extends keyof RegistryEvents>(name: Name, event: RegistryEvents[Name]): void {
    this.#emitter?.emit(name, event);
  }
}
