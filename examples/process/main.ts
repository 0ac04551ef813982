// Plugins in Python, checked and called like any others. Run: npx tsx examples/process/main.ts
import { PluginRegistry } from 'plugbound';
import { registerProcess } from 'plugbound/process';

const registry = new PluginRegistry({ timeoutMs: 10_000 });
const program = { command: 'python3', args: ['geo.py'], cwd: new URL('.', import.meta.url) };
await registerProcess(registry, program, { configs: { distance: { unit: 'km' } } });

const trip = { from: { lat: 48.86, lon: 2.35 }, to: { lat: 52.52, lon: 13.4 } };
console.log(await registry.invoke('distance@^1', trip));
for await (const point of registry.stream('waypoints', trip)) console.log(point);

// The host refuses this, and Python never sees it.
const refused = await registry.tryInvoke('distance', { ...trip, to: { lat: 91, lon: 0 } });
if (!refused.ok) console.log(refused.error.message);
await registry.close();
