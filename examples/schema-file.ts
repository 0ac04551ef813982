// A schema file read at run time. The compiler cannot see into it: state its types, or use `plugbound generate`.
import { PluginRegistry } from 'plugbound';
import { loadSchema } from 'plugbound/node';

interface Sum {
  operation: 'add' | 'subtract' | 'multiply' | 'divide';
  a: number;
  b: number;
}

const meta = await loadSchema<Sum, { result: number }>(
  new URL('../schemas/calculator.yaml', import.meta.url),
);

const registry = new PluginRegistry();
registry.register(meta, ({ operation, a, b }) => ({
  result: { add: a + b, subtract: a - b, multiply: a * b, divide: a / b }[operation],
}));

console.log(await registry.invoke('calculator', { operation: 'multiply', a: 6, b: 7 }));

// 1 / 0 is no finite number, so the result is refused before it reaches the caller.
const outcome = await registry.tryInvoke('calculator', { operation: 'divide', a: 1, b: 0 });
if (!outcome.ok) console.log(outcome.error.message);
