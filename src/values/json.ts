import { isDate } from '../model/built-ins.ts';
import { getOwn, isRecord, presentKeys, setOwn, type Members } from './objects.ts';

/** Ends a whole conversion. A plain refusal would not do: `not` would turn it into a pass. */
export function tooDeep(): never {
  throw new RangeError('The data is nested too deeply');
}

/** Equality as JSON has it. It goes no deeper than `expected`, so `value` may be anything. */
export function jsonEqual(value: unknown, expected: unknown): boolean {
  if (Array.isArray(expected)) {
    return (
      Array.isArray(value) &&
      value.length === expected.length &&
      expected.every((item, index) => jsonEqual(value[index], item))
    );
  }
  if (!isRecord(expected)) return value === expected;
  const keys = presentKeys(expected);
  return (
    isRecord(value) &&
    presentKeys(value).length === keys.length &&
    keys.every((key) => jsonEqual(getOwn(value, key), expected[key]))
  );
}

export function isAmong(value: unknown, choices: readonly unknown[]): boolean {
  return choices.some((choice) => jsonEqual(value, choice));
}

export function cloneJson(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(cloneJson);
  if (!isRecord(value)) return value;
  const copy: Members = {};
  for (const key of presentKeys(value)) setOwn(copy, key, cloneJson(value[key]));
  return copy;
}

/** Text that two values share exactly when they are equal. */
function fingerprint(value: unknown, levels: number): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (isDate(value)) return JSON.stringify(value);
  if (levels <= 0) tooDeep();
  if (Array.isArray(value)) return `[${value.map((item) => fingerprint(item, levels - 1)).join()}]`;
  const members = value as Members;
  const keys = presentKeys(members).sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${fingerprint(members[key], levels - 1)}`).join()}}`;
}

/** The index of the first member that equals an earlier one, or -1. Takes linear time. */
export function firstRepeat(list: readonly unknown[], maxDepth: number): number {
  const plain = new Set<unknown>();
  const nested = new Set<unknown>();
  return list.findIndex((item) => {
    const isNested = typeof item === 'object' && item !== null;
    const seen = isNested ? nested : plain;
    const before = seen.size;
    return seen.add(isNested ? fingerprint(item, maxDepth) : item).size === before;
  });
}
