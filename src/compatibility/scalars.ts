import { isMultipleOf } from '../values/numbers.ts';
import type { Atom, NumberAtom, TextAtom } from './atoms.ts';
import type { Comparison } from './comparison.ts';
import { finding, Level, type Goal } from './goals.ts';
import { between, intersect, isWithin } from './ranges.ts';
import { atomWords } from './words.ts';

const SAFE = between(Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER);

function numberFits(from: NumberAtom, to: NumberAtom): boolean {
  const { range, steps } = from;
  const known = range.min >= range.max ? [Number(range.min)] : steps;
  return isWithin(range, to.range) && to.steps.every((step) => known.some((own) => isMultipleOf(own, step)));
}

function textFits(from: TextAtom, to: TextAtom): boolean {
  return (
    isWithin(from.length, to.length) &&
    (to.pattern === undefined || to.pattern === from.pattern) &&
    (to.format === undefined || to.format === from.format) &&
    (!to.range || (from.range !== undefined && isWithin(from.range, to.range)))
  );
}

function outcome(
  c: Comparison,
  from: NumberAtom | TextAtom,
  to: NumberAtom | TextAtom,
  level: number,
): Goal[] {
  return level === Level.none ? [] : [finding(level, c.changed(atomWords(from), atomWords(to)))];
}

function byWitness(c: Comparison, from: NumberAtom | TextAtom, to: NumberAtom | TextAtom): number {
  const isRefused = (value: unknown): boolean => c.tools.judge.atom({ ...to, rules: [] }, value) === false;
  return c.hasWitness(from, isRefused) ? Level.breaking : Level.undecided;
}

export function compareNumbers(c: Comparison, from: NumberAtom, to: NumberAtom): Goal[] {
  if (numberFits(from, to)) return outcome(c, from, to, numberFits(to, from) ? Level.none : Level.compatible);
  // A JSON Schema `integer` has no ends. Nobody means those that a double cannot hold, so each call is checked for them.
  const range = intersect(from.range, SAFE);
  if (c.tools.isFit && from.steps.includes(1) && range.min <= range.max && numberFits({ ...from, range }, to))
    return outcome(c, from, to, Level.undecided);
  // A bound may move without passing a multiple.
  const hasGaps = from.steps.some((step) => step !== 1);
  return outcome(c, from, to, hasGaps ? byWitness(c, from, to) : Level.breaking);
}

/** Whether it names the other's format as far as JSON Schema can: by a keyword that checks nothing, or as digits. */
export function claimsFormat(c: Comparison, from: Atom, to: Atom): boolean {
  if (from.form !== 'text' || to.form !== 'text') return false;
  const { format, contentEncoding } = from.type.annotations ?? {};
  if (to.format !== 'integer') return to.format !== undefined && (format ?? contentEncoding) === to.format;
  return (
    from.pattern !== undefined && c.tools.judge.atom(from, '1') !== false && !c.tools.judge.atom(from, 'a')
  );
}

/** How bad it is that some text may not fit. */
function textFault(c: Comparison, from: TextAtom, to: TextAtom): number {
  const { min, max } = from.length;
  const movesBound = (min > 0 && min < to.length.min) || (max < Infinity && max > to.length.max);
  if (from.format === to.format && (movesBound || from.range)) return Level.breaking;
  if (from.pattern !== undefined && to.pattern !== undefined && from.pattern !== to.pattern)
    return Level.undecided;
  const isFree = from.pattern === undefined && from.format === undefined;
  return isFree && (to.format || !isWithin(from.length, to.length)) ? Level.breaking : byWitness(c, from, to);
}

export function compareTexts(c: Comparison, from: TextAtom, to: TextAtom): Goal[] {
  if (!textFits(from, to)) return outcome(c, from, to, textFault(c, from, to));
  return outcome(c, from, to, textFits(to, from) ? Level.none : Level.compatible);
}
