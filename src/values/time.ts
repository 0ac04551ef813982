import { isDate } from '../model/built-ins.ts';

const DAY = 86_400_000;
const YEAR_0 = -62_167_219_200_000;
const YEAR_10000 = 253_402_300_800_000;
/** Days from 1 March of the year -400, where the calendar sums below start, to 1970. */
const EPOCH_DAY = 865_565;

const SPACE = 32;
const ZERO = 48;
const PLUS = 43;
const DASH = 45;
const DOT = 46;
const COLON = 58;
const LOWER_CASE = 32;
const T = 84;
const Z = 90;

/** Two digits as a number; negative if they are none. */
function pair(text: string, at: number): number {
  const tens = text.charCodeAt(at) - ZERO;
  const ones = text.charCodeAt(at + 1) - ZERO;
  return tens >>> 0 < 10 && ones >>> 0 < 10 ? tens * 10 + ones : -10_000;
}

function daysIn(year: number, month: number): number {
  if (month !== 2) return 30 + ((month + (month >> 3)) & 1);
  return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
}

/** The day that the first ten characters name, counted from 1970; NaN if there is no such day. */
function readDay(text: string): number {
  const year = pair(text, 0) * 100 + pair(text, 2);
  const month = pair(text, 5);
  const day = pair(text, 8);
  if (text.charCodeAt(4) !== DASH || text.charCodeAt(7) !== DASH) return NaN;
  if (year < 0 || month < 1 || month > 12 || day < 1 || (day > 28 && day > daysIn(year, month))) return NaN;
  // Years that start in March have their leap day last.
  const years = year + (month > 2 ? 400 : 399);
  const leapDays = (years >> 2) - ((years / 100) | 0) + ((years / 400) | 0);
  const inYear = (((153 * (month > 2 ? month - 3 : month + 9) + 2) / 5) | 0) + day - 1;
  return years * 365 + leapDays + inYear - EPOCH_DAY;
}

/** Minutes east of UTC, from the text's end; NaN if that is not an offset. */
function readOffset(text: string, at: number): number {
  const sign = text.charCodeAt(at);
  if (text.length !== at + 6 || (sign !== PLUS && sign !== DASH) || text.charCodeAt(at + 3) !== COLON)
    return NaN;
  const hours = pair(text, at + 1);
  const minutes = pair(text, at + 4);
  if (hours < 0 || hours > 23 || minutes < 0 || minutes > 59) return NaN;
  return sign === PLUS ? hours * 60 + minutes : -(hours * 60 + minutes);
}

/** RFC 3339 text as milliseconds since 1970, or NaN. Digits past the millisecond are dropped. */
function readInstant(text: string): number {
  const last = text.length - 1;
  const gap = text.charCodeAt(10);
  if (last < 19 || ((gap & ~LOWER_CASE) !== T && gap !== SPACE)) return NaN;
  if (text.charCodeAt(13) !== COLON || text.charCodeAt(16) !== COLON) return NaN;
  const hour = pair(text, 11);
  const minute = pair(text, 14);
  const second = pair(text, 17);
  if ((hour | minute | second) < 0 || hour > 23 || minute > 59 || second > 60) return NaN;

  let at = 19;
  let millis = 0;
  if (text.charCodeAt(at) === DOT) {
    for (at++; at < last; at++) {
      const digit = text.charCodeAt(at) - ZERO;
      if (digit >>> 0 > 9) break;
      if (at < 23) millis += digit * (at === 20 ? 100 : at === 21 ? 10 : 1);
    }
    if (at === 20) return NaN;
  }

  const offset = at === last && (text.charCodeAt(at) & ~LOWER_CASE) === Z ? 0 : readOffset(text, at);
  const minutes = hour * 60 + minute - offset;
  // A leap second ends a UTC day. A Date has none, so it reads as the second after it.
  if (second === 60 && (minutes + 1440) % 1440 !== 1439) return NaN;
  return readDay(text) * DAY + ((minutes * 60 + second) * 1000 + millis);
}

export function isDateText(text: string): boolean {
  return text.length === 10 && !Number.isNaN(readDay(text));
}

/** JSON Schema's `date-time`, which takes no space for the T. Such text stays text, so others must read it too. */
export function isDateTimeText(text: string): boolean {
  return text.charCodeAt(10) !== SPACE && !Number.isNaN(readInstant(text));
}

export function readTime(value: unknown): Date | undefined {
  const time = typeof value === 'string' ? readInstant(value) : isDate(value) ? value.getTime() : NaN;
  return Number.isNaN(time) ? undefined : new Date(time);
}

const tens = (value: number): number => ZERO + ((value / 10) | 0);
const ones = (value: number): number => ZERO + (value % 10);

/** What `toISOString` gives, several times sooner; undefined for the years that RFC 3339 cannot write. */
export function writeTime(date: Date): string | undefined {
  const time = date.getTime();
  if (!(time >= YEAR_0 && time < YEAR_10000)) return undefined;
  const days = Math.floor(time / DAY) | 0;
  const inDay = (time - days * DAY) | 0;

  const quarterDays = (days + EPOCH_DAY) * 4 + 3;
  const inCentury = (quarterDays % 146_097) | 3;
  const inYear = (inCentury % 1461) >> 2;
  const fromMarch = ((inYear * 5 + 2) / 153) | 0;
  const day = inYear - (((fromMarch * 153 + 2) / 5) | 0) + 1;
  const month = fromMarch < 10 ? fromMarch + 3 : fromMarch - 9;
  const year = ((quarterDays / 146_097) | 0) * 100 + ((inCentury / 1461) | 0) - (month > 2 ? 400 : 399);

  const century = (year / 100) | 0;
  const hour = (inDay / 3_600_000) | 0;
  const minute = ((inDay / 60_000) | 0) % 60;
  const second = ((inDay / 1000) | 0) % 60;
  const millis = inDay % 1000;
  // prettier-ignore
  return String.fromCharCode(
    tens(century), ones(century), tens(year % 100), ones(year), DASH,
    tens(month), ones(month), DASH, tens(day), ones(day), T,
    tens(hour), ones(hour), COLON, tens(minute), ones(minute), COLON, tens(second), ones(second), DOT,
    ZERO + ((millis / 100) | 0), tens(millis % 100), ones(millis), Z,
  );
}

/** Why text is not a date and time, where a cause can be named. */
export function timeProblem(value: unknown): string | undefined {
  if (typeof value !== 'string') return undefined;
  if (!/^\d{4}-\d\d-\d\d/.test(value)) return 'write it as 2026-01-31T09:30:00Z';
  if (Number.isNaN(readDay(value))) return 'that day does not exist';
  if (value.length === 10) return 'it has no time and no offset';
  if (readTime(`${value}Z`)) return 'it has no offset, such as Z or +02:00';
  if (/:.*[+-]\d\d(?:\d\d)?$/.test(value.slice(0, 60))) return 'write its offset with a colon, as in +02:00';
  return 'the time or its offset is malformed or out of range';
}
