// As with our own engines: a fast path that only knows valid data, and behind it a run that finds every issue.
import * as zod from 'zod/v4/core';
import { withDetours, type Converter } from '../../engine/converter.ts';
import type { Settings } from '../../engine/options.ts';
import { Detour, type Convert } from '../../engine/outcome.ts';
import { PluginError } from '../../model/error.ts';
import type { Issue } from '../../model/issue.ts';
import { withoutJit } from '../../text/without-jit.ts';
import { later, refuseDeep, refuseThrown, valuesIn } from './data.ts';
import { ASYNC, CAREFUL, CURT, guardedCopy, HASTY, isDeclaredAsync } from './zod-guards.ts';
import { toIssues } from './zod-issues.ts';
import { hasPart, isDirectionNeutral, treeOf, type Tree } from './zod-tree.ts';

type Way = 'forward' | 'backward';

/** Zod has no limit on issues, so in data with this many values it is told to stop at the first. */
const LARGE = 20_000;

// Not destructured: a bundler would then keep all of Zod, with its locales.
const INVALID = zod.INVALID;

const FLOOD: Issue = {
  path: [],
  code: 'custom',
  message: 'more issues than Zod can list',
  expected: 'data that the schema takes',
  received: 'data with a great many issues',
};

/** Gives the value or Zod's `INVALID`, and throws `ASYNC` rather than wait. */
function fastPath(schema: zod.$ZodType, way: Way): Convert {
  try {
    // The function that z.compile makes, without the wrapper that would parse invalid data a second time.
    if (way === 'forward') return zod.compileFn(schema);
  } catch {
    // The schema is recursive, or `Function` is forbidden.
  }
  return (value) => {
    const context = { async: false, abortEarly: true, direction: way };
    const result = schema._zod.run({ value, issues: [] }, context) as zod.ParsePayload;
    return result.issues.length === 0 ? result.value : INVALID;
  };
}

/** Stays synchronous until a function gives a promise. It never touches `Function`. */
function carefulPath(schema: zod.$ZodType, tree: Tree, way: Way, settings: Settings): Convert {
  const { maxDepth, maxIssues } = settings;
  const isDeep = tree.height > maxDepth;
  const careful = withoutJit(() => guardedCopy(schema, tree, CAREFUL));
  const curt = withoutJit(() => guardedCopy(schema, tree, CURT));
  // Never false, which would make Zod throw at the first promise.
  let async = isDeclaredAsync(tree) || undefined;

  function finish({ value, issues: raw }: zod.ParsePayload): unknown {
    if (raw.length === 0) return (isDeep && way === 'backward' && refuseDeep(value, maxDepth)) || value;
    const issues: Issue[] = [];
    for (const next of raw) {
      for (const issue of toIssues(zod.util.finalizeIssue(next, { reportInput: true }, zod.config()))) {
        if (issues.push(issue) >= maxIssues) return new Detour(issues);
      }
    }
    return new Detour(issues);
  }

  return function convert(value): unknown {
    let isLarge = false;
    try {
      const refusal = isDeep && refuseDeep(value, maxDepth);
      if (refusal) return refusal;
      isLarge = valuesIn(value, LARGE).length >= LARGE;
      const context = { async, direction: way, jitless: true, reportInput: true, abortEarly: isLarge };
      const result = (isLarge ? curt() : careful())._zod.run({ value, issues: [] }, context);
      return result instanceof Promise ? later(result, finish, maxDepth) : finish(result);
    } catch (thrown) {
      // The transforms of zod/mini must be told beforehand that they may wait.
      if (thrown instanceof zod.$ZodAsyncError && !async) {
        async = true;
        return convert(value);
      }
      // Zod spreads its list of issues into a call, which overflows the stack as deep data would.
      return isLarge && thrown instanceof RangeError && !isDeep
        ? new Detour([FLOOD])
        : refuseThrown(thrown, maxDepth);
    }
  };
}

function withFastPath(fast: Convert, careful: Convert): Convert {
  let waits = false;
  return (value) => {
    if (waits) return careful(value);
    try {
      const result = fast(value);
      if (result !== INVALID) return result;
    } catch (thrown) {
      // From now on no function is called just to have its promise dropped.
      waits = thrown === ASYNC;
    }
    return careful(value);
  };
}

function withinDepth(fast: Convert, way: Way, maxDepth: number): Convert {
  return (value) => {
    if (refuseDeep(value, maxDepth)) return INVALID;
    const result = fast(value);
    return way === 'backward' && refuseDeep(result, maxDepth) ? INVALID : result;
  };
}

function refuseOneWay(tree: Tree): void {
  if (!hasPart(tree, ({ _zod: { def } }) => def.type === 'transform' || def.type === 'success')) return;
  const message =
    'This Zod schema cannot encode an output, since .transform() and z.preprocess() only run forwards: use z.codec()';
  throw new PluginError('INVALID_SCHEMA', message);
}

export function zodConverter(schema: zod.$ZodType, settings: Settings): Converter {
  const tree = treeOf(schema);
  const isDeep = tree.height > settings.maxDepth;
  const made: Partial<Record<Way, Convert>> = {};

  function make(way: Way): Convert {
    if (way === 'backward') refuseOneWay(tree);
    const slow = carefulPath(schema, tree, way, settings);
    if (!settings.codegen || !tree.isComplete || isDeclaredAsync(tree)) return slow;
    const fast = fastPath(guardedCopy(schema, tree, HASTY), way);
    return withFastPath(isDeep ? withinDepth(fast, way, settings.maxDepth) : fast, slow);
  }

  return {
    create(direction, onDetour) {
      // Only parsing can be compiled, so it stands in for encoding wherever the two agree.
      const way = direction === 'toMap' && !isDirectionNeutral(tree) ? 'backward' : 'forward';
      return withDetours((made[way] ??= make(way)), onDetour);
    },
  };
}
