import { pathToFileURL } from 'node:url';
import { ownPath } from '../../node/own-package.ts';
import { MessageChannel, type MessagePort } from 'node:worker_threads';
import type { Piscina } from 'piscina';
import { messageOf, PluginError } from '../../model/error.ts';
import type { Stamps } from '../../node/imports.ts';
import {
  fromThrown,
  type Load,
  type LoadedPlugin,
  type Outcome,
  type Task,
  type Thrown,
} from './messages.ts';

/** How long a plugin has to heed its signal before its thread is ended. */
const GRACE_MS = 250;

/**
 * Node gives a full heap only a little more room in which to end its thread. What survives from a young generation
 * of Node 24's default size can exceed that, and V8 then aborts the whole process.
 */
const YOUNG_MB = 12;

export interface ThreadSettings extends Omit<Load, 'port'> {
  readonly Piscina: typeof Piscina;
  readonly memoryMb: number;
  readonly startTimeoutMs: number;
  readonly onError: (error: unknown) => void;
  /** Gets the files that the module imports. */
  readonly onFiles?: ((files: Stamps) => void) | undefined;
}

function resultOf<Result>({ result, error }: Outcome<Result>): Result {
  if (error) throw fromThrown(error);
  return result as Result;
}

/**
 * One thread, from loading the module to its end. Each has a Piscina of its own: a shared one hands calls to
 * threads that are still loading, where a short timeout would end them for ever, and cannot dispose of each.
 */
export class Thread {
  /** False once it has ended, or should. */
  isUsable = true;
  #hasEnded = false;
  #crash: unknown;
  readonly #settings: ThreadSettings;
  readonly #piscina: Piscina;
  readonly #channel = new MessageChannel();

  /** `onSpent` hears that the thread can take no further call. */
  constructor(settings: ThreadSettings, onSpent: () => void) {
    this.#settings = settings;
    this.#piscina = new settings.Piscina({
      filename: pathToFileURL(ownPath('dist/isolation/worker/inside.js')).href,
      name: 'call',
      minThreads: 0,
      maxThreads: 1,
      idleTimeout: Infinity,
      // Waiting on atomics would stop the plugin's timers and sockets between calls.
      atomics: 'disabled',
      recordTiming: false,
      resourceLimits: { maxOldGenerationSizeMb: settings.memoryMb, maxYoungGenerationSizeMb: YOUNG_MB },
    });
    const spend = (): void => {
      this.isUsable = false;
      onSpent();
    };
    const report = (cause: unknown): void => {
      const message = `A thread of ${settings.path} failed outside any call: ${this.#explain(cause)}`;
      settings.onError(new PluginError('PLUGIN_FAILED', message, { cause }));
    };
    this.#piscina.on('workerDestroy', () => {
      this.#hasEnded = true;
      this.isUsable = false;
      queueMicrotask(spend);
    });
    this.#piscina.on('error', (error: unknown) => {
      // A thread that fails before it can take a task would leave that task waiting.
      if (this.#piscina.completed > 0) return report(error);
      this.#crash ??= error;
      void this.kill();
    });
    this.#port
      .on('message', (thrown: Thrown) => {
        report(fromThrown(thrown));
        spend();
      })
      .unref();
  }

  get #port(): MessagePort {
    return this.#channel.port1;
  }

  #explain(error: unknown): string {
    const isOutOfMemory = (error as NodeJS.ErrnoException | undefined)?.code === 'ERR_WORKER_OUT_OF_MEMORY';
    return isOutOfMemory ? `it ran out of its ${this.#settings.memoryMb} MB of memory` : messageOf(error);
  }

  /** Runs `load` or `dispose`, either of which may never return. */
  async #within<Result>(name: string, doing: string, task?: Load): Promise<Result> {
    const { path, startTimeoutMs } = this.#settings;
    const signal = AbortSignal.timeout(startTimeoutMs);
    const running = this.#piscina.run(task, { name, signal, transferList: task && [task.port] });
    const outcome: Outcome<Result> = await running.catch((error: unknown) => {
      if (signal.aborted)
        throw new PluginError('TIMEOUT', `${path} did not finish ${doing} within ${startTimeoutMs} ms`);
      const cause = this.#crash ?? error;
      const message = `The thread of ${path} ended while ${doing}: ${this.#explain(cause)}`;
      throw new PluginError('UNAVAILABLE', message, { cause });
    });
    if (outcome.files) this.#settings.onFiles?.(outcome.files);
    return resultOf(outcome);
  }

  /** Loads the module, and runs each `init`. */
  async start(): Promise<LoadedPlugin[]> {
    const { path, options, given, onFiles } = this.#settings;
    try {
      return await this.#within('load', 'loading and initialising', {
        path,
        options,
        given,
        followsImports: onFiles !== undefined,
        port: this.#channel.port2,
      });
    } catch (error) {
      await this.kill();
      throw error;
    }
  }

  /** Settles when the thread is free or gone, which may be a little after `signal` has ended the call. */
  async call(task: Task, signal: AbortSignal): Promise<Uint8Array> {
    let timer: NodeJS.Timeout | undefined;
    const interrupt = (): void => {
      // The thread keeps the deadline by itself, so that the plugin sees a TIMEOUT as one.
      if ((signal.reason as PluginError).code !== 'TIMEOUT') this.#port.postMessage(task.id);
      timer = setTimeout(() => void this.kill(), GRACE_MS);
    };
    signal.addEventListener('abort', interrupt);
    let outcome: Outcome<Uint8Array>;
    try {
      outcome = await this.#piscina.run(task);
    } catch (cause) {
      this.isUsable = false;
      throw new Error(`its thread ended: ${this.#explain(cause)}`, { cause });
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', interrupt);
    }
    if (outcome.isSpent) this.isUsable = false;
    return resultOf(outcome);
  }

  /** Runs each `dispose`, if the thread is still there to do it, and ends the thread. */
  async stop(): Promise<void> {
    try {
      if (!this.#hasEnded) await this.#within('dispose', 'disposing');
    } finally {
      await this.kill();
    }
  }

  async kill(): Promise<void> {
    this.#hasEnded = true;
    this.isUsable = false;
    await this.#piscina.destroy();
    this.#port.close();
  }
}
