// Values that a schema holds: defaults and the members of an enum.
import { checkMap } from '../../../engine/check.ts';
import { reachable, sameValueTypes } from '../../../model/graph.ts';
import { isConverted } from '../../../model/scalars.ts';
import type { Json, ScalarName, Type } from '../../../model/types.ts';
import { writeDuration, writeNanoseconds, readDuration, readNanoseconds } from '../../../values/duration.ts';
import { readInt64, readUint64 } from '../../../values/numbers.ts';
import { isRecord, presentKeys } from '../../../values/objects.ts';
import { readTime } from '../../../values/time.ts';
import { sizeOf } from './default-size.ts';
import { MAX_DEFAULT_SIZE, MAX_NESTING } from './limits.ts';
import type { Scope } from './scope.ts';
import type { Spot } from './spot.ts';

/** A copy as JSON, in which an integer too large for a number is `big` of it. Undefined once it is reported. */
export function toJson(spot: Spot, big: (value: bigint) => Json = Number): Json | undefined {
  const { value } = spot;
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : big(value);
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  if (Array.isArray(value)) {
    const items = spot.items.map((item) => toJson(item, big));
    return items.every((item) => item !== undefined) ? items : undefined;
  }
  if (!isRecord(value)) return void spot.expect('a value that JSON can hold');
  const entries = presentKeys(value).map((key) => [key, toJson(spot.at(key), big)] as const);
  return entries.every(([, member]) => member !== undefined)
    ? (Object.fromEntries(entries) as Json)
    : undefined;
}

/** The value as a map holds it, if it passes its type. 64-bit integers become text, which keeps them exact. */
export function judgeValue(spot: Spot, type: Type, what: string): Json | undefined {
  const [rounded, exact] = [toJson(spot), toJson(spot, String)];
  if (rounded === undefined) return undefined;
  if (sizeOf(rounded, type) > MAX_DEFAULT_SIZE) {
    spot.report(
      `${what} grows past ${MAX_DEFAULT_SIZE} values or ${MAX_NESTING} levels as defaults are filled in`,
    );
    throw spot.source.error();
  }
  const issues = checkMap(type, rounded, 'reject');
  if (issues.length === 0) return rounded;
  const exactIssues =
    JSON.stringify(exact) === JSON.stringify(rounded) ? issues : checkMap(type, exact, 'reject');
  for (const { path, message, expected, received, code } of exactIssues) {
    const member = code === 'depth' ? spot : path.reduce((outer, key) => outer.at(key), spot);
    const isUnquoted = code === 'type' && expected.startsWith('a string') && member.origin?.spelling;
    const hint = isUnquoted ? '; put it in quotes' : '';
    member.report(`${what} does not fit its type: ${message}${hint}`, expected, { received });
  }
  return exactIssues.length === 0 ? exact : undefined;
}

/** The ways in which a map may hold this value of a converted scalar. `toMap` gives one of them. */
function spellings(value: Json, scalar: ScalarName): (Json | undefined)[] {
  if (scalar === 'datetime') return [readTime(value)?.toISOString()];
  if (scalar === 'int64' || scalar === 'uint64') {
    const whole = readInt64(value) ?? readUint64(value);
    if (whole === undefined) return [];
    return [Number.isSafeInteger(Number(whole)) ? Number(whole) : undefined, String(whole)];
  }
  const millis = scalar === 'nanoseconds' ? readNanoseconds(value) : readDuration(value);
  if (millis === undefined || scalar === 'bytes') return [];
  return [writeDuration(millis), scalar === 'nanoseconds' ? writeNanoseconds(millis) : undefined];
}

/** The type, held to the listed values. Null stays allowed where the type is a pointer. */
export function withEnum(base: Type, list: Spot, scope: Scope): Type {
  scope.judgeLater(() => list.items.forEach((item) => judgeValue(item, base, 'this value')));
  const parts = [...reachable([base], (type) => sameValueTypes(scope.settle(type)))];
  const converted = parts.flatMap((type) =>
    type.node === 'scalar' && isConverted(type.scalar) ? [type.scalar] : [],
  );
  const is64Bit = converted.includes('int64') || converted.includes('uint64');
  const distinct = new Map<string, Json>();
  for (const item of list.items) {
    const value = toJson(item, is64Bit ? String : Number);
    if (value === undefined) continue;
    for (const form of [value, ...converted.flatMap((scalar) => spellings(value, scalar))]) {
      if (form !== undefined) distinct.set(JSON.stringify(form), form);
    }
  }
  const isPointer = parts.some((type) => type.node === 'nullable');
  if (isPointer) distinct.delete('null');
  const choices: Type = { node: 'enum', values: [...distinct.values()] };
  const converts =
    converted.length > 0 || parts.some(({ node }) => node === 'struct' || node === 'list' || node === 'map');
  const element = base.node === 'nullable' ? base.element : base;
  const type: Type = converts ? { node: 'all', base: element, rules: [choices] } : choices;
  return isPointer ? { node: 'nullable', element: type } : type;
}
