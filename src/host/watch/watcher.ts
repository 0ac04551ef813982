// Says when files have changed and come to rest. Which ones is for their stamps to say, so no event can be missed.
import { dirname } from 'node:path';
import { watch, type FSWatcher } from 'chokidar';
import { stampOf } from '../../node/import-hooks.ts';
import { realPath, statOf } from '../../node/module-files.ts';

/** An editor's save may take several steps, between which the file is missing or half written. */
const QUIET_MS = 75;
/** A folder in which files come and go without a pause must not put off a reload for ever. */
const MAX_WAITS = 12;

/** A folder itself. A file, or a folder that is yet to come, is seen from the nearest one above it. */
const existing = (folder: string): string =>
  statOf(folder)?.isDirectory() || dirname(folder) === folder ? folder : existing(dirname(folder));

export class Watcher {
  readonly #onChange: () => void;
  readonly #onError: (error: unknown) => void;
  /** By a folder's path and identity: one that has been made anew needs a new watcher. */
  readonly #watchers = new Map<string, FSWatcher>();
  #paths = new Set<string>();
  /** Their stamps at the last call back. Whatever else changes in their folders is ignored. */
  #seen: string | undefined;
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(onChange: () => void, onError: (error: unknown) => void) {
    this.#onChange = onChange;
    this.#onError = onError;
  }

  /** Folders are watched, not files, since saving may put a new file in the old one's place. */
  follow(paths: readonly string[]): void {
    if (this.#isClosed) return;
    const folders = new Set(paths.flatMap((path) => [realPath(existing(path)), existing(realPath(path))]));
    // A folder that is on the way to a missing file tells when that comes nearer.
    const nearest = paths
      .map(dirname)
      .filter((folder) => !statOf(folder))
      .map(existing);
    this.#paths = new Set([...paths, ...paths.map(realPath), ...nearest]);
    const wanted = new Map(
      [...folders].map((folder) => {
        const { ino, birthtimeMs } = statOf(folder) ?? {};
        return [`${ino} ${birthtimeMs} ${folder}`, folder];
      }),
    );
    for (const [key, watcher] of this.#watchers) {
      if (wanted.has(key)) continue;
      this.#watchers.delete(key);
      watcher.close().catch(this.#onError);
    }
    for (const [key, folder] of wanted)
      if (!this.#watchers.has(key)) this.#watchers.set(key, this.#open(folder));
  }

  #open(folder: string): FSWatcher {
    // A folder's own events tell of its files. Polling, which CHOKIDAR_USEPOLLING turns on, must ask each file.
    const ignored = (path: string): boolean =>
      !process.env.CHOKIDAR_USEPOLLING && dirname(path) === folder && !this.#paths.has(path);
    const look = (): void => this.#wait(0);
    // `raw`, because chokidar drops the second of two quick changes. `ready`, for what changed before it.
    return watch(folder, { depth: 0, ignoreInitial: true, ignorePermissionErrors: true, ignored })
      .on('raw', look)
      .on('all', look)
      .on('ready', () => this.look())
      .on('error', this.#onError);
  }

  /** Calls back, whether or not a change is seen. */
  look(): void {
    this.#seen = undefined;
    this.#wait(0);
  }

  #wait(waits: number): void {
    if (this.#timer || this.#isClosed) return;
    const stamps = (): string => [...this.#paths].map(stampOf).join();
    const before = stamps();
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      const now = stamps();
      if (now !== before && waits < MAX_WAITS) return this.#wait(waits + 1);
      if (now !== this.#seen) this.#onChange();
      this.#seen = now;
    }, QUIET_MS);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    await Promise.all([...this.#watchers.values()].map((watcher) => watcher.close()));
  }
}
