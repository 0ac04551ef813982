import { loadZod } from '../../on-demand.ts';

/**
 * Makes our own Zod schemas, on first use. Zod probes `Function` whenever an object schema is made, unless its
 * global `jitless` is set. So it is set for just that moment, and the host's own schemas keep their setting.
 */
export function withoutJit<Made>(make: () => Made): () => Made {
  let made: Made | undefined;
  return () => {
    if (made !== undefined) return made;
    const { config } = loadZod();
    const { jitless } = config();
    config({ jitless: true });
    try {
      return (made = make());
    } finally {
      config({ jitless });
    }
  };
}
