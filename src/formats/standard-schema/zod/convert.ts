// As with our own engines: a fast path that only knows valid data, and behind it a run that finds every issue.
import type * as zod from 'zod/v4/core';
import { loadZod } from '../../on-demand.ts';
import { withFallback, type Converter } from '../../../engine/converter.ts';
import type { Settings } from '../../../engine/options.ts';
import { Unconverted, type Convert } from '../../../engine/outcome.ts';
import type { Issue } from '../../../model/issue.ts';
import { withoutJit } from './without-jit.ts';
import { later, refuseDeep, refuseThrown, valuesIn } from '../data.ts';
import { ASYNC, ALL_ISSUES, FIRST_ISSUE, guardedCopy, NO_WAITING, isDeclaredAsync } from './guards.ts';
import { refusalOf } from './issues.ts';
import { refusingOpaque } from './opaque.ts';
import { publicPath } from './public-path.ts';
import { isDirectionNeutral, refuseOneWay, treeOf, type Tree, type Way } from './tree.ts';
import { canEncode, standingOf } from './versions.ts';

/** Zod has no limit on issues, so in data with this many values it is told to stop at the first. */
const LARGE = 20_000;

const FLOOD: Issue = {
  path: [],
  code: 'custom',
  message: 'more issues than Zod can list',
  expected: 'data that the schema takes',
  received: 'data with a great many issues',
};

/** Gives the value or Zod's `INVALID`, and throws `ASYNC` rather than wait. */
function fastPath(schema: zod.$ZodType, way: Way): Convert {
  const { compileFn, INVALID } = loadZod();
  try {
    // The function that z.compile makes, without the wrapper that would parse invalid data a second time.
    if (way === 'forward') return compileFn(schema);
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
function reportingPath(schema: zod.$ZodType, tree: Tree, way: Way, settings: Settings): Convert {
  const { $ZodAsyncError, config, util } = loadZod();
  const { maxDepth, maxIssues } = settings;
  const isDeep = tree.height > maxDepth;
  const complete = withoutJit(() => guardedCopy(schema, tree, ALL_ISSUES));
  const firstOnly = withoutJit(() => guardedCopy(schema, tree, FIRST_ISSUE));
  // Never false, which would make Zod throw at the first promise.
  let async = isDeclaredAsync(tree) || undefined;

  function finish({ value, issues: raw }: zod.ParsePayload): unknown {
    if (raw.length === 0) return (isDeep && way === 'backward' && refuseDeep(value, maxDepth)) || value;
    const finalized = raw
      .slice(0, maxIssues)
      .map((next) => util.finalizeIssue(next, { reportInput: true }, config()));
    return refusalOf(finalized, maxIssues);
  }

  return function convert(value): unknown {
    let isLarge = false;
    try {
      const refusal = isDeep && refuseDeep(value, maxDepth);
      if (refusal) return refusal;
      isLarge = valuesIn(value, LARGE).length >= LARGE;
      const context = { async, direction: way, jitless: true, reportInput: true, abortEarly: isLarge };
      const result = (isLarge ? firstOnly() : complete())._zod.run({ value, issues: [] }, context);
      return result instanceof Promise ? later(result, finish, maxDepth) : finish(result);
    } catch (thrown) {
      // The transforms of zod/mini must be told beforehand that they may wait.
      if (thrown instanceof $ZodAsyncError && !async) {
        async = true;
        return convert(value);
      }
      // Zod spreads its list of issues into a call, which overflows the stack as deep data would.
      return isLarge && thrown instanceof RangeError && !isDeep
        ? new Unconverted([FLOOD])
        : refuseThrown(thrown, maxDepth);
    }
  };
}

function withFastPath(fast: Convert, complete: Convert): Convert {
  const { INVALID } = loadZod();
  let waits = false;
  return (value) => {
    if (waits) return complete(value);
    try {
      const result = fast(value);
      if (result !== INVALID) return result;
    } catch (thrown) {
      // From now on no function is called just to have its promise dropped.
      waits = thrown === ASYNC;
    }
    return complete(value);
  };
}

function withinDepth(fast: Convert, way: Way, maxDepth: number): Convert {
  const { INVALID } = loadZod();
  return (value) => {
    if (refuseDeep(value, maxDepth)) return INVALID;
    const result = fast(value);
    return way === 'backward' && refuseDeep(result, maxDepth) ? INVALID : result;
  };
}

export function zodConverter(schema: zod.$ZodType, settings: Settings): Converter {
  const walked = treeOf(schema);
  const standing = standingOf(schema, walked.parts.keys());
  // The walk may have missed the parts of a kind that a later Zod has added.
  const tree = standing === 'unknown' ? { ...walked, isComplete: false, height: Infinity } : walked;
  const isDeep = tree.height > settings.maxDepth;
  const made: Partial<Record<Way, Convert>> = {};

  function make(way: Way): Convert {
    if (standing === 'unknown') return publicPath(schema, tree, way, settings);
    return refusingOpaque(schema, tree, way, byInternals(way));
  }

  function byInternals(way: Way): Convert {
    if (standing === 'tested') return publicPath(guardedCopy(schema, tree, ALL_ISSUES), tree, way, settings);
    const slow = reportingPath(schema, tree, way, settings);
    if (!settings.codegen || !tree.isComplete || isDeclaredAsync(tree)) return slow;
    const fast = fastPath(guardedCopy(schema, tree, NO_WAITING), way);
    return withFastPath(isDeep ? withinDepth(fast, way, settings.maxDepth) : fast, slow);
  }

  return {
    get isRepeatable() {
      return isDirectionNeutral(tree);
    },
    refuseAsOutput: () => refuseOneWay(tree),
    create(direction, onUnconverted) {
      if (direction === 'toMap') refuseOneWay(tree);
      // Only parsing can be compiled, so it stands in for encoding wherever the two agree.
      const way =
        direction === 'toMap' && canEncode(schema) && !isDirectionNeutral(tree) ? 'backward' : 'forward';
      return withFallback((made[way] ??= make(way)), onUnconverted);
    },
  };
}
