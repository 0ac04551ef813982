import { describeType } from '../../model/describe.ts';
import type { ListType, MapType, Type } from '../../model/types.ts';
import { firstRepeat } from '../../values/json.ts';
import { readIntegerKey } from '../../values/numbers.ts';
import { isRecord, presentKeys, setOwn, type Members } from '../../values/objects.ts';
import { INVALID } from '../outcome.ts';
import { containsBounds, hasNumberKeys, JUDGE, type Mode } from '../plan.ts';
import { counted } from '../scalar-rules.ts';
import type { Run, Step, Steps } from './run.ts';

/** With `matching`, the size is the number of items that match it. */
function hasRightSize(
  type: ListType | MapType,
  size: number,
  run: Run,
  depth: number,
  matching?: Type,
): boolean {
  const { minItems = 0, maxItems = Infinity } = matching ? containsBounds(type as ListType) : type;
  if (size >= minItems && size <= maxItems) return true;
  const words = minItems === maxItems ? 'exactly' : size < minItems ? 'at least' : 'at most';
  const expected = `${words} ${counted(size < minItems ? minItems : maxItems, 'item')}${matching ? ` matching ${describeType(matching)}` : ''}`;
  run.refuse(type, undefined, depth, { code: 'length', expected, received: counted(size, 'item') });
  return false;
}

function isUnique(type: ListType, list: readonly unknown[], run: Run, depth: number): boolean {
  const index = firstRepeat(list, run.maxDepth);
  if (index < 0) return true;
  run.path[depth] = index;
  const received = 'a repeat of an earlier item';
  run.refuse(type, list[index], depth + 1, { code: 'unique', expected: 'unique items', received });
  return false;
}

export function listStep(type: ListType, mode: Mode, steps: Steps): Step {
  const prefix = type.prefix?.map((member) => steps.of(member, mode)) ?? [];
  const element = steps.of(type.element, mode);
  const contains = type.contains && steps.of(type.contains, JUDGE);
  const passesOn = steps.plan.passesOn(type, mode);
  return (value, run, depth) => {
    if (!Array.isArray(value)) return run.refuse(type, value, depth, { code: 'type', expected: 'an array' });
    if (depth >= run.maxDepth) run.refuseDepth(depth);
    let valid = hasRightSize(type, value.length, run, depth);
    const result: unknown[] = passesOn ? value : [];
    // Members past the limit are already refused, and may have no type to be held to.
    const end = Math.min(value.length, type.maxItems ?? Infinity);
    for (let index = 0; index < end && (valid || !run.quiet); index++) {
      run.path[depth] = index;
      const step = index < prefix.length ? (prefix[index] ?? element) : element;
      const member = step(value[index], run, depth + 1);
      if (member === INVALID) valid = false;
      else if (valid && !passesOn) result.push(member);
    }
    if (!valid && (run.quiet || mode.direction === 'toMap')) return INVALID;
    const inMap: unknown[] = mode.direction === 'fromMap' ? value : result;
    if (contains) {
      const { length } = Array.from(inMap).filter((item, index) => {
        run.path[depth] = index;
        return run.attempt(contains, item, depth + 1) !== INVALID;
      });
      if (!hasRightSize(type, length, run, depth, type.contains)) valid = false;
    }
    return (!type.unique || isUnique(type, inMap, run, depth)) && valid ? result : INVALID;
  };
}

export function mapStep(type: MapType, mode: Mode, steps: Steps): Step {
  const keyStep = steps.of(type.key, JUDGE);
  const numberKeys = hasNumberKeys(type);
  const element = steps.of(type.element, mode);
  const passesOn = steps.plan.passesOn(type, mode);
  const isSized = type.minItems !== undefined || type.maxItems !== undefined;
  return (value, run, depth) => {
    if (!isRecord(value)) return run.refuse(type, value, depth, { code: 'type', expected: 'a plain object' });
    if (depth >= run.maxDepth) run.refuseDepth(depth);
    let valid = !isSized || hasRightSize(type, presentKeys(value).length, run, depth);
    const result: Members = passesOn ? value : {};
    for (const key of Object.keys(value)) {
      if (!valid && run.quiet) break;
      const raw = value[key];
      if (raw === undefined) continue;
      run.path[depth] = key;
      if (run.attempt(keyStep, numberKeys ? readIntegerKey(key) : key, depth + 1) === INVALID) {
        valid = false;
        if (run.quiet) break;
        const expected = `a key that is ${describeType(type.key)}`;
        run.refuse(type, key, depth + 1, { code: 'key', expected, received: 'another key' });
      }
      const member = element(raw, run, depth + 1);
      if (member === INVALID) valid = false;
      else if (valid && !passesOn) setOwn(result, key, member);
    }
    return valid ? result : INVALID;
  };
}
