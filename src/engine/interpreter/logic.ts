import { describeType } from '../../model/describe.ts';
import { messageOf } from '../../model/error.ts';
import { absentWhenNull, kindOf, kindsOf } from '../../model/kinds.ts';
import type { AllType, CustomType, KeyType, NotType, NullableType, Type } from '../../model/types.ts';
import { withoutNulls } from '../../values/objects.ts';
import { INVALID } from '../outcome.ts';
import { JUDGE, type Mode } from '../plan.ts';
import type { Step, Steps } from './run.ts';

export function nullableStep(type: NullableType, mode: Mode, steps: Steps): Step {
  const element = steps.of(type.element, mode);
  const kinds = kindsOf(type.element, mode.direction);
  let expected: string | undefined;
  return (value, run, depth) => {
    if (value === null) return null;
    if (run.quiet || kinds & kindOf(value)) return element(value, run, depth);
    expected ??= describeType(type, mode.direction);
    return run.refuse(type, value, depth, { code: 'type', expected });
  };
}

export function allStep(type: AllType, mode: Mode, steps: Steps): Step {
  const base = steps.of(type.base, mode);
  const rules = type.rules.map((rule) => steps.of(rule, JUDGE));
  const hidden = absentWhenNull(type);
  const fromMap = mode.direction === 'fromMap';
  const isOwnMap = !steps.plan.changes(type.base);
  return (value, run, depth) => {
    run.dropRepeats();
    let result = base(value, run, depth);
    // A value that does not convert has no map for the rules to judge.
    if (result === INVALID && (run.quiet || !(fromMap || isOwnMap))) return INVALID;
    const map = fromMap || result === INVALID ? withoutNulls(value, hidden) : result;
    for (const rule of rules) {
      if (rule(map, run, depth) !== INVALID) continue;
      if (run.quiet) return INVALID;
      result = INVALID;
    }
    return result;
  };
}

/** Only the branch that applies is run, and so only its issues are reported. */
export function conditionStep(test: Type, met: Step, unmet: Step, steps: Steps): Step {
  const step = steps.of(test, JUDGE);
  return (value, run, depth) =>
    (run.attempt(step, value, depth) === INVALID ? unmet : met)(value, run, depth);
}

export function notStep(type: NotType, steps: Steps): Step {
  const element = steps.of(type.element, JUDGE);
  return (value, run, depth) => {
    if (run.attempt(element, value, depth) === INVALID) return value;
    return run.quiet
      ? INVALID
      : run.refuse(type, value, depth, { code: 'not', expected: describeType(type) });
  };
}

export function keyStep(type: KeyType, steps: Steps): Step {
  const element = steps.of(type.element, JUDGE);
  return (value, run, depth) => {
    if (run.attempt(element, run.keyAt(depth), depth) !== INVALID) return value;
    return run.refuse(type, value, depth, {
      code: 'key',
      expected: describeType(type),
      received: 'another key',
    });
  };
}

export function customStep(type: CustomType, mode: Mode, steps: Steps): Step {
  const base = steps.of(type.base, mode);
  const convert = type[mode.direction];
  if (!convert) return base;
  const call: Step = (value, run, depth) => {
    try {
      return convert(value);
    } catch (error) {
      const code = type.annotations?.format === undefined ? 'custom' : 'format';
      return run.refuse(type, value, depth, { code, expected: type.name, cause: messageOf(error) });
    }
  };
  const [first, second] = mode.direction === 'fromMap' ? [base, call] : [call, base];
  return (value, run, depth) => {
    const middle = first(value, run, depth);
    return middle === INVALID ? INVALID : second(middle, run, depth);
  };
}
