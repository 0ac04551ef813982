// A plugin that computes without a pause runs in threads, where a timeout can end it.
import { PluginRegistry } from 'plugbound';
import { registerWorker } from 'plugbound/worker';

const registry = new PluginRegistry();
await registerWorker(registry, new URL('primes.ts', import.meta.url), { threads: 2, memoryMb: 256 });

console.log(await registry.invoke('primes@^1', { below: 1000 })); // { count: 168 }

const endless = await registry.tryInvoke('primes', { below: 1e15 }, { timeoutMs: 200 });
if (!endless.ok) console.log(endless.error.message); // primes@1.0.0 did not answer within 200 ms

console.log(await registry.invoke('primes', { below: 10 })); // { count: 4 }
await registry.close();
