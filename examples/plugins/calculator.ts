import { definePlugin, PluginError } from 'plugbound';
import { meta } from '../generated/calculator.ts';

// `meta` was generated from schemas/calculator.yaml, so `operation` is one of four words and the switch is complete.
export default definePlugin(meta, ({ operation, a, b }) => {
  switch (operation) {
    case 'add':
      return { result: a + b };
    case 'subtract':
      return { result: a - b };
    case 'multiply':
      return { result: a * b };
    case 'divide':
      if (b === 0) throw PluginError.failure('DIVISION_BY_ZERO', 'Cannot divide by zero', { a });
      return { result: a / b };
  }
});
