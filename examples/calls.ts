// A host that calls two plugins by name.
import { PluginRegistry } from 'plugbound';
import calculator from './plugins/calculator.ts';
import search from './plugins/search.ts';

// Naming the plugins here makes calls by name typed.
const registry = new PluginRegistry<{ calculator: typeof calculator; search: typeof search }>();
registry.register(calculator);
registry.register(search);

const { result } = await registry.invoke('calculator', { operation: 'add', a: 1, b: 2 });
console.log('1 + 2 =', result);

const found = await registry.tryInvoke('search@^1', { query: 'typed plugins', page: { page_size: 1 } });
if (found.ok) console.log(`\n${found.meta.name}@${found.meta.version} answered:`, found.output);

// What arrives from outside has no type, and may be wrong.
const refused = await registry.tryInvoke('calculator', JSON.parse('{ "operation": "divde", "a": "6" }'));
if (!refused.ok) console.log(`\n${refused.error.code}: ${refused.error.message}`);

const failed = await registry.tryInvoke('calculator', { operation: 'divide', a: 6, b: 0 });
if (!failed.ok) console.log(`\n${failed.error.code} (${failed.error.reason}): ${failed.error.message}`);

await registry.close();
