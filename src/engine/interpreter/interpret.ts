import { messageOf } from '../../model/error.ts';
import type { Issue } from '../../model/issue.ts';
import type { Direction, Type } from '../../model/types.ts';
import { overlaps } from '../../model/unions.ts';
import { Memo } from '../memo.ts';
import type { Settings } from '../options.ts';
import { Unconverted, INVALID, type Convert } from '../outcome.ts';
import { Plan, type Mode } from '../plan.ts';
import { listStep, mapStep } from './collections.ts';
import { allStep, customStep, keyStep, notStep, nullableStep } from './logic.ts';
import { depthIssue, Run, STOP, type Step, type Steps } from './run.ts';
import { enumStep, scalarStep } from './scalars.ts';
import { structStep } from './struct.ts';
import { unionStep } from './union.ts';

function plainStep(type: Type, mode: Mode, steps: Steps): Step {
  switch (type.node) {
    case 'any':
      return (value) => value;
    case 'scalar':
      return scalarStep(type, mode, steps.plan.settings);
    case 'enum':
      return enumStep(type, mode);
    case 'list':
      return listStep(type, mode, steps);
    case 'map':
      return mapStep(type, mode, steps);
    case 'struct':
      return structStep(type, mode, steps);
    case 'nullable':
      return nullableStep(type, mode, steps);
    case 'union':
      return unionStep(type, mode, steps);
    case 'all':
      return allStep(type, mode, steps);
    case 'not':
      return notStep(type, steps);
    case 'key':
      return keyStep(type, steps);
    case 'custom':
      return customStep(type, mode, steps);
    case 'ref': {
      let target: Step | undefined;
      return (value, run, depth) => (target ??= steps.of(type.resolve(), mode))(value, run, depth);
    }
  }
}

/** Answers each value once, and reports each place once. */
function memoized(step: Step, isKeyed: boolean): Step {
  return (value, run, depth) => {
    const memo = (run.memo ??= new Memo());
    const key = isKeyed ? run.keyAt(depth) : '';
    const answer = memo.recall(step, value, key);
    const result = answer ? answer.result : memo.remember(step, value, key, run.attempt(step, value, depth));
    if (result !== INVALID || run.quiet) return result;
    const places = (run.reported ??= new Map()).get(step) ?? new Set<string>();
    run.reported.set(step, places);
    const isNew = places.size < places.add(JSON.stringify(run.path.slice(0, depth))).size;
    return isNew ? step(value, run, depth) : INVALID;
  };
}

/** A union tries its branches, then reports one. Remembering failures keeps nested ones from trying again. */
function rememberingFailures(step: Step): Step {
  return (value, run, depth) => {
    if (!run.quiet || typeof value !== 'object') return step(value, run, depth);
    if (run.memo?.recall(step, value, run.keyAt(depth))) return INVALID;
    const result = step(value, run, depth);
    if (result === INVALID) (run.memo ??= new Memo()).remember(step, value, run.keyAt(depth), INVALID);
    return result;
  };
}

const CODES = { not: 'not', union: 'union', enum: 'enum', key: 'key' } as const;

function withExpected(step: Step, type: Type, expected: string): Step {
  const isPattern = type.node === 'scalar' && type.pattern !== undefined;
  const code = type.node in CODES ? CODES[type.node as keyof typeof CODES] : isPattern ? 'pattern' : 'type';
  return (value, run, depth) => {
    const result = run.attempt(step, value, depth);
    return result === INVALID ? run.refuse(type, value, depth, { code, expected }) : result;
  };
}

function withDefinition(step: Step, definition: string): Step {
  return (value, run, depth) => {
    const outer = run.definition;
    run.definition = definition;
    const result = step(value, run, depth);
    run.definition = outer;
    return result;
  };
}

function createSteps(plan: Plan): Steps {
  const made = new Map<Mode, Map<Type, Step>>();
  const steps: Steps = {
    plan,
    of(type, mode) {
      const ofMode = made.get(mode) ?? new Map<Type, Step>();
      made.set(mode, ofMode);
      let step = ofMode.get(type);
      if (step) return step;
      step = plainStep(type, mode, steps);
      if (plan.memoized.has(type)) step = memoized(step, plan.keyed.has(type));
      else if (type.node === 'union' && overlaps(type, mode.direction)) step = rememberingFailures(step);
      if (type.expected !== undefined) step = withExpected(step, type, type.expected);
      if (type.definition !== undefined) step = withDefinition(step, type.definition);
      ofMode.set(type, step);
      return step;
    },
  };
  return steps;
}

/** The issue for what was thrown while reading data: the stack ran out, or a getter failed. */
export function thrownIssue(thrown: unknown, maxDepth: number): Issue {
  const cause = messageOf(thrown);
  if (/nested too deeply|call stack|too much recursion/i.test(cause)) return depthIssue([], maxDepth);
  const received = 'a value that throws when it is read';
  return { path: [], code: 'type', message: `could not be read: ${cause}`, expected: 'plain data', received };
}

/** The reference engine: converts a value, or finds every issue in it. It never touches `Function`. */
export function interpret(type: Type, direction: Direction, settings: Settings): Convert {
  const plan = new Plan([type], settings);
  const step = createSteps(plan).of(type, plan.modes[direction]);
  return (value) => {
    const run = new Run(settings);
    try {
      const result = step(value, run, 0);
      if (result !== INVALID) return result;
    } catch (thrown) {
      if (thrown !== STOP) run.issues.push(thrownIssue(thrown, settings.maxDepth));
    }
    return new Unconverted(run.issues);
  };
}
