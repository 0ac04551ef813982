/**
 * Plugins in a pool of worker threads.
 * @module plugbound/worker
 */
export type { GuestOptions } from '../isolation/guest/options.ts';
export { registerWorker, type WorkerOptions } from '../isolation/worker/register.ts';
