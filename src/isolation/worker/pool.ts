import { deserialize } from 'node:v8';
import { messageOf, PluginError } from '../../model/error.ts';
import { errorAbout } from '../../call/errors.ts';
import { Activity } from '../../call/activity.ts';
import type { PluginContext } from '../../plugin/types.ts';
import { brokenBy } from './drift.ts';
import { pack, packValues, type LoadedPlugin, type Task } from './messages.ts';
import { Thread, type ThreadSettings } from './thread.ts';

export interface PoolSettings extends ThreadSettings {
  readonly threads: number;
  readonly maxQueue: number;
}

interface Job {
  readonly task: Task;
  readonly context: PluginContext;
  readonly resolve: (output: Uint8Array) => void;
  readonly reject: (error: unknown) => void;
}

/**
 * Hands calls, oldest first, to threads that are ready, and starts threads as they are needed. The queue is kept
 * here because Piscina's `maxQueue` does not count tasks that can be aborted.
 */
export class Pool {
  readonly #settings: PoolSettings;
  readonly #waiting = new Set<Job>();
  readonly #idle = new Set<Thread>();
  readonly #starting = new Set<Thread>();
  /** Threads that are starting, running a call or stopping. */
  readonly #activity = new Activity();
  /** What the first thread loaded, which the host has registered. */
  #registered: readonly LoadedPlugin[] | undefined;
  #busy = 0;
  /** Calls that a caller still waits for. */
  #calls = 0;
  #lastId = 0;
  #isClosed = false;

  constructor(settings: PoolSettings) {
    this.#settings = settings;
  }

  /** Starts one more thread, and gives what it has loaded. */
  async grow(): Promise<LoadedPlugin[]> {
    const settings = this.#registered ? { ...this.#settings, onFiles: undefined } : this.#settings;
    const thread: Thread = new Thread(settings, () => {
      if (this.#idle.delete(thread)) this.#release(thread);
    });
    this.#starting.add(thread);
    this.#activity.begin();
    try {
      const plugins = await this.#start(thread).finally(() => this.#starting.delete(thread));
      this.#release(thread);
      return plugins;
    } finally {
      this.#activity.end();
    }
  }

  async #start(thread: Thread): Promise<LoadedPlugin[]> {
    const plugins = await thread.start();
    const broken = brokenBy((this.#registered ??= plugins), plugins);
    if (broken === undefined) return plugins;
    await thread.stop().catch(this.#settings.onError);
    const message = `${this.#settings.path} has changed, and no longer serves ${broken} as registered: register it again`;
    throw new PluginError('INCOMPATIBLE_VERSION', message);
  }

  #release(thread: Thread): void {
    if (thread.isUsable) {
      this.#idle.add(thread);
    } else {
      this.#activity.begin();
      void thread
        .stop()
        .catch(this.#settings.onError)
        .finally(() => this.#activity.end());
    }
    this.#dispatch();
  }

  #dispatch(): void {
    for (const thread of this.#idle) {
      const [job] = this.#waiting;
      if (!job) return;
      if (thread.isUsable) void this.#run(thread, job);
    }
    const { threads } = this.#settings;
    while (!this.#isClosed && this.#starting.size < Math.min(this.#waiting.size, threads - this.#busy))
      this.grow().catch((error: unknown) => this.#failedToGrow(error));
  }

  async #run(thread: Thread, job: Job): Promise<void> {
    this.#idle.delete(thread);
    this.#waiting.delete(job);
    this.#busy++;
    this.#activity.begin();
    await thread.call(job.task, job.context.signal).then(job.resolve, job.reject);
    this.#busy--;
    this.#release(thread);
    this.#activity.end();
  }

  /** Waiting calls fail only when no thread is left that could take them. */
  #failedToGrow(cause: unknown): void {
    if (this.#busy + this.#starting.size > 0 || this.#waiting.size === 0)
      return this.#settings.onError(cause);
    for (const { context, reject } of this.#waiting)
      reject(errorAbout(context.meta, 'UNAVAILABLE', `has no thread: ${messageOf(cause)}`, { cause }));
    this.#waiting.clear();
  }

  #taskOf(spec: string, map: unknown, { meta, values, deadline }: PluginContext): Task {
    try {
      return {
        id: ++this.#lastId,
        spec,
        input: pack(map),
        values: packValues(values),
        deadline,
      };
    } catch (error) {
      const problem = `was given input that cannot pass between threads: ${messageOf(error)}`;
      throw errorAbout(meta, 'INVALID_INPUT', problem);
    }
  }

  /** `spec` is the plugin's name and version in the thread. */
  async call(spec: string, map: unknown, context: PluginContext): Promise<unknown> {
    const { meta, signal } = context;
    const { threads, maxQueue } = this.#settings;
    if (this.#calls >= threads + maxQueue)
      throw errorAbout(meta, 'UNAVAILABLE', `is busy: its queue of ${maxQueue} calls is full`);
    const task = this.#taskOf(spec, map, context);
    this.#calls++;
    try {
      const output = await new Promise<Uint8Array>((resolve, reject) => {
        const job = { task, context, resolve, reject };
        signal.addEventListener('abort', () => {
          this.#waiting.delete(job);
          reject(signal.reason);
        });
        this.#waiting.add(job);
        this.#dispatch();
      });
      return deserialize(output);
    } finally {
      this.#calls--;
    }
  }

  /** Waits for the threads that are at work, then has each dispose of its plugins and end. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#activity.idle();
    const threads = [...this.#idle];
    this.#idle.clear();
    for (const stopped of await Promise.allSettled(threads.map((thread) => thread.stop())))
      if (stopped.status === 'rejected') throw stopped.reason;
  }
}
