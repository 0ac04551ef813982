import { INT64_MAX, INT64_MIN } from '../model/scalars.ts';

const NANOS_PER_MILLI = 1e6;
/** The longest duration that Go prints has 25 characters. */
const MAX_TEXT_LENGTH = 100;

const UNITS: Readonly<Record<string, bigint>> = {
  w: 604_800_000_000_000n,
  d: 86_400_000_000_000n,
  h: 3_600_000_000_000n,
  m: 60_000_000_000n,
  s: 1_000_000_000n,
  ms: 1_000_000n,
  us: 1000n,
  µs: 1000n,
  μs: 1000n,
  ns: 1n,
};

/** ISO 8601, as Java, .NET and Python write it. A month or a year has no fixed length, so there may be none. */
const ISO_UNITS = /^p(?=.)(?:#y)?(?:#m)?(?:#w)?(?:#d)?(?:t(?=.)(?:#h)?(?:#m)?(?:#s)?)?$/;
const ISO_PART = /(-?\d+)(?:[.,](\d+))?([ywdhms])/g;
const CALENDAR = /^[+-]?p[^t]*[1-9][\d.,]*[ym]/i;

const nanosOf = (whole: string, fraction: string, unit: string): bigint =>
  (BigInt(whole + fraction) * (UNITS[unit] ?? 0n)) / 10n ** BigInt(fraction.length);

function parseIso(text: string): bigint | undefined {
  let total = 0n;
  const units = text.replace(ISO_PART, (_, whole: string, fraction: string | undefined, unit: string) => {
    total += nanosOf(whole, fraction ?? '', unit);
    return `#${unit}`;
  });
  return ISO_UNITS.test(units) && !text.includes('#') && !CALENDAR.test(text) ? total : undefined;
}

function parseGo(text: string): bigint | undefined {
  if (text === '0') return 0n;
  let total = 0n;
  let read = 0;
  for (const [part, whole = '', fraction = '', unit = ''] of text.matchAll(
    /(\d*)(?:\.(\d*))?([nuµμm]?s|[mh])/gy,
  )) {
    if (whole === '' && fraction === '') return undefined;
    total += nanosOf(whole, fraction, unit);
    read += part.length;
  }
  return read === 0 || read < text.length ? undefined : total;
}

/** Go's or ISO 8601's duration text as nanoseconds, whatever their range. */
export function parseNanos(text: string): bigint | undefined {
  if (text.length > MAX_TEXT_LENGTH) return undefined;
  const body = text.replace(/^[+-]/, '');
  const total = parseGo(body) ?? parseIso(body.toLowerCase());
  return total && text.startsWith('-') ? -total : total;
}

/** As a double, the largest int64 is 2^63 itself. */
const fitsInt64 = (nanos: number): boolean => Math.abs(nanos) <= 2 ** 63;

function toMillis(nanos: number): number {
  const millis = nanos / NANOS_PER_MILLI;
  // Past 2^53 the nanoseconds are rounded; whole milliseconds still come back whole.
  const whole = Math.round(millis);
  return whole * NANOS_PER_MILLI === nanos ? whole : millis;
}

export function readDuration(value: unknown): number | undefined {
  const nanos = typeof value === 'string' ? parseNanos(value) : undefined;
  return nanos === undefined || nanos < INT64_MIN || nanos > INT64_MAX ? undefined : toMillis(Number(nanos));
}

export function readNanoseconds(value: unknown): number | undefined {
  if (typeof value !== 'number') return readDuration(value);
  return Number.isInteger(value) && fitsInt64(value) ? toMillis(value) : undefined;
}

export function writeNanoseconds(millis: number): number | undefined {
  // Adding zero turns -0 into 0.
  const nanos = Math.round(millis * NANOS_PER_MILLI) + 0;
  return fitsInt64(nanos) ? nanos : undefined;
}

/** `count` units of 10^`places`, as a decimal with no trailing zeros. */
function decimal(count: bigint, places: number): string {
  const digits = String(count).padStart(places + 1, '0');
  return `${digits.slice(0, -places)}.${digits.slice(-places)}`.replace(/\.?0*$/, '');
}

/** Text that Go reads, without the parts that are zero: `1h30m`, `1.5s`, `250ms`. */
export function writeDuration(millis: number): string | undefined {
  if (writeNanoseconds(millis) === undefined) return undefined;
  const size = Math.abs(millis);
  const exact = BigInt(Math.trunc(size)) * 1_000_000n + BigInt(Math.round((size % 1) * NANOS_PER_MILLI));
  const nanos = exact > INT64_MAX ? INT64_MAX : exact;
  if (nanos === 0n) return '0s';
  const sign = millis < 0 ? '-' : '';
  if (nanos < 1000n) return `${sign}${nanos}ns`;
  if (nanos < 1_000_000n) return `${sign}${decimal(nanos, 3)}us`;
  if (nanos < 1_000_000_000n) return `${sign}${decimal(nanos, 6)}ms`;
  const minutes = nanos / 60_000_000_000n;
  const rest = nanos % 60_000_000_000n;
  const part = (count: bigint, unit: string): string => (count === 0n ? '' : `${count}${unit}`);
  return (
    sign + part(minutes / 60n, 'h') + part(minutes % 60n, 'm') + (rest === 0n ? '' : `${decimal(rest, 9)}s`)
  );
}

/** Why a value is not a duration, where its kind alone does not say. */
export function durationProblem(value: unknown): string | undefined {
  if (typeof value === 'number') return 'a bare number has no unit';
  if (typeof value !== 'string') return undefined;
  if (parseNanos(value) !== undefined) return 'out of range';
  if (CALENDAR.test(value.slice(0, MAX_TEXT_LENGTH))) return 'months and years have no fixed length';
  return /^[+-]?p/i.test(value)
    ? 'ISO 8601 has the form P1DT2H3M4.5S'
    : 'the units are h, m, s, ms, us and ns';
}

export function nanosecondsProblem(value: unknown): string | undefined {
  if (typeof value !== 'number') return durationProblem(value);
  return Number.isInteger(value) ? 'out of range' : undefined;
}
