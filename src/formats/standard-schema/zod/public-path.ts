// A schema from another release of Zod than ours, run by that release's own methods.
import type { $ZodIssue, $ZodType } from 'zod/v4/core';
import type { Settings } from '../../../engine/options.ts';
import type { Convert } from '../../../engine/outcome.ts';
import { loadZod } from '../../on-demand.ts';
import { later, refuseDeep, refuseThrown } from '../data.ts';
import { isDeclaredAsync } from './guards.ts';
import { refusalOf } from './issues.ts';
import type { Tree, Way } from './tree.ts';

type Result = { success: true; data: unknown } | { success: false; error: { issues: readonly $ZodIssue[] } };
type Method = 'safeParse' | 'safeParseAsync' | 'safeEncode' | 'safeEncodeAsync';
type Run = (...args: unknown[]) => unknown;

/** Its own method has its own locale. `zod/mini` has none for encoding, so there the function of `zod/v4/core` does it. */
function bound(schema: $ZodType, method: Method): Run {
  const own = (schema as Partial<Record<Method, Run>>)[method];
  return own ? own.bind(schema) : (...args) => (loadZod()[method] as Run)(schema, ...args);
}

/** Each release has its own class for this error. */
const isAboutWaiting = (thrown: unknown): boolean =>
  thrown instanceof Error && thrown.message.includes('during synchronous parse');

/** Stays synchronous until a function gives a promise. */
export function publicPath(schema: $ZodType, tree: Tree, way: Way, settings: Settings): Convert {
  const { maxDepth, maxIssues, codegen } = settings;
  const method = way === 'forward' ? 'safeParse' : 'safeEncode';
  const [now, eventually] = [bound(schema, method), bound(schema, `${method}Async`)];
  const isDeep = tree.height > maxDepth;
  let waits = isDeclaredAsync(tree);

  function finish(result: Result): unknown {
    if (!result.success) return refusalOf(result.error.issues, maxIssues);
    return (isDeep && way === 'backward' && refuseDeep(result.data, maxDepth)) || result.data;
  }

  return function convert(value): unknown {
    try {
      const refusal = isDeep && refuseDeep(value, maxDepth);
      if (refusal) return refusal;
      const context = { reportInput: true, jitless: !codegen };
      return waits
        ? later(eventually(value, context) as Promise<Result>, finish, maxDepth)
        : finish(now(value, context) as Result);
    } catch (thrown) {
      if (waits || !isAboutWaiting(thrown)) return refuseThrown(thrown, maxDepth);
      waits = true;
      return convert(value);
    }
  };
}
