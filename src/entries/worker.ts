/**
 * Plugins in a pool of worker threads. Needs `piscina`.
 * @module plugbound/worker
 */
export { registerWorker, type WorkerOptions } from '../isolation/worker/register.ts';
