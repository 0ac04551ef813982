import { describeSharedCases, sharedRegistry } from './cases.ts';
import { describeStreamCases } from './stream-cases.ts';
import streamPlugins from './stream-plugins.js';

describeSharedCases(
  'in process',
  async () => {
    const registry = sharedRegistry();
    return {
      call: (spec, input, options) => registry.invoke(spec, input, options),
      close: () => registry.close(),
    };
  },
  { hidesMessages: false },
);

describeStreamCases('in process', {
  async open(caller, { drainMs }) {
    for (const plugin of streamPlugins) caller.register(plugin);
    return { drain: () => caller.close({ timeoutMs: drainMs }) };
  },
  window: 0,
  hidesMessages: false,
});
