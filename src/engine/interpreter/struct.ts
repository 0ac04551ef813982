import { isNever } from '../../model/common.ts';
import { describeType } from '../../model/describe.ts';
import { nullIsAbsent, sourceName, targetName } from '../../model/kinds.ts';
import { didYouMean } from '../../model/suggest.ts';
import type { Field, StructType, Type } from '../../model/types.ts';
import { conditionOf } from '../../model/unions.ts';
import { cloneJson } from '../../values/json.ts';
import {
  dropsGetter,
  getField,
  isObject,
  isOpaque,
  isRecord,
  setOwn,
  type Members,
} from '../../values/objects.ts';
import { INVALID } from '../outcome.ts';
import { isTelling, refusesOpaque, type Mode } from '../plan.ts';
import { conditionStep } from './logic.ts';
import type { Run, Step, Steps } from './run.ts';

export function refuseMissing(owner: Type, expected: string, run: Run, depth: number): typeof INVALID {
  return run.refuse(owner, undefined, depth, {
    code: 'missing',
    expected,
    message: `missing: expected ${expected}`,
  });
}

/** What stands for an absent field: its default, a refusal, or nothing. */
function absentStep(type: StructType, field: Field, mode: Mode, steps: Steps): Step | undefined {
  if (field.required) {
    let expected: string | undefined;
    return (_, run, depth) =>
      run.quiet
        ? INVALID
        : refuseMissing(type, (expected ??= describeType(field.type, mode.direction)), run, depth);
  }
  if (field.default === undefined) return undefined;
  const step = steps.of(field.type, mode);
  if (mode.direction === 'fromMap') return (_, run, depth) => step(cloneJson(field.default), run, depth);
  const read = steps.of(field.type, steps.plan.modes.fromMap);
  return (_, run, depth) => {
    const value = read(cloneJson(field.default), run, depth);
    return value === INVALID ? INVALID : step(value, run, depth);
  };
}

/** What an undeclared member goes through; nothing where it is stripped. */
function restStep(type: StructType, known: ReadonlySet<string>, mode: Mode, steps: Steps): Step | undefined {
  if (!type.rest && !mode.rejectUnknown) return undefined;
  const unknown: Step = (value, run, depth) => {
    if (run.quiet) return INVALID;
    const message = `unknown key${didYouMean(run.keyAt(depth), known)}`;
    return run.refuse(type, value, depth, { code: 'unknown_key', expected: 'no such key', message });
  };
  function stepFor(rest: Type | undefined): Step {
    if (!rest || isNever(rest)) return unknown;
    const byKey = conditionOf(rest, mode.direction);
    return byKey?.test.node === 'key'
      ? conditionStep(byKey.test, steps.of(byKey.met, mode), stepFor(byKey.unmet), steps)
      : steps.of(rest, mode);
  }
  return stepFor(type.rest);
}

export function structStep(type: StructType, mode: Mode, steps: Steps): Step {
  const { direction } = mode;
  const fields = type.fields.map((field) => ({
    from: sourceName(field, direction),
    to: targetName(field, direction),
    dropsNull: direction === 'fromMap' && nullIsAbsent(type, field),
    present: steps.of(field.type, mode),
    absent: absentStep(type, field, mode, steps),
  }));
  const keys = fields.map((field) => field.from);
  const known = new Set(keys);
  const telling = keys.filter(isTelling);
  const declared = type.rest ? undefined : steps.plan.declaredIn(mode);
  const taken = new Set(fields.map((field) => field.to));
  const passesOn = steps.plan.passesOn(type, mode);
  const rest = passesOn && type.rest?.node === 'any' ? undefined : restStep(type, known, mode, steps);
  const isJson = type.rest !== undefined;

  // A promise lacks this field, so with one it need not be looked for in valid data.
  const witness = isJson
    ? undefined
    : fields[type.fields.findIndex((field) => refusesOpaque(field, direction))];
  const refuse: Step = (value, run, depth) =>
    run.refuse(type, value, depth, { code: 'type', expected: 'an object' });

  return (value, run, depth) => {
    if (!isObject(value) || (isJson ? !isRecord(value) : !witness && isOpaque(value, telling)))
      return refuse(value, run, depth);
    // An exact mode is only ever tried, so it needs no issue.
    if (declared && dropsGetter(value, declared, keys)) return INVALID;
    if (depth >= run.maxDepth) run.refuseDepth(depth);
    const result: Members = passesOn ? value : {};
    let valid = true;
    for (const field of fields) {
      run.path[depth] = field.from;
      const raw = getField(value, field.from);
      if (raw === undefined && field === witness && isOpaque(value, telling))
        return refuse(value, run, depth);
      const step = raw === undefined || (raw === null && field.dropsNull) ? field.absent : field.present;
      if (step === undefined) continue;
      const member = step(raw, run, depth + 1);
      if (member === INVALID) {
        if (run.quiet) return INVALID;
        valid = false;
      } else if (!passesOn && member !== undefined) setOwn(result, field.to, member);
    }
    if (rest) {
      for (const key of Object.keys(value)) {
        if (known.has(key) || value[key] === undefined) continue;
        run.path[depth] = key;
        const member = rest(value[key], run, depth + 1);
        if (member === INVALID) {
          if (run.quiet) return INVALID;
          valid = false;
          // An undeclared key must not pass for a renamed field, unchecked.
        } else if (!passesOn && !taken.has(key)) setOwn(result, key, member);
      }
    }
    return valid ? result : INVALID;
  };
}
