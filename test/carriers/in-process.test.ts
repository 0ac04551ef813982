import { describeSharedCases, sharedRegistry } from './cases.ts';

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
