/** An interval. The ends of a whole one are bigints, since a double cannot hold the limits of an int64. */
export interface Range {
  readonly min: number | bigint;
  readonly max: number | bigint;
  readonly minOpen?: boolean;
  readonly maxOpen?: boolean;
}

export const between = (min: Range['min'] = 0, max: Range['max'] = Infinity): Range => ({ min, max });

const startsBefore = (a: Range, b: Range): boolean =>
  a.min < b.min || (a.min <= b.min && !a.minOpen && b.minOpen === true);

const endsAfter = (a: Range, b: Range): boolean =>
  a.max > b.max || (a.max >= b.max && !a.maxOpen && b.maxOpen === true);

export function isWithin(inner: Range, outer: Range): boolean {
  return !startsBefore(inner, outer) && !endsAfter(inner, outer);
}

export const holds = (range: Range, value: number | bigint): boolean =>
  isWithin(between(value, value), range);

export function intersect(a: Range, b: Range): Range {
  const { min, minOpen } = startsBefore(a, b) ? b : a;
  const { max, maxOpen } = endsAfter(a, b) ? b : a;
  return { min, minOpen, max, maxOpen };
}

export function isEmpty({ min, max, minOpen, maxOpen }: Range): boolean {
  return min > max || (min >= max && Boolean(minOpen || maxOpen));
}

function wholeEnd(end: number | bigint, isOpen: boolean | undefined, inwards: 1 | -1): number | bigint {
  if (typeof end === 'number' && !Number.isInteger(end)) {
    return Number.isFinite(end) ? BigInt(inwards * Math.ceil(inwards * end)) : end;
  }
  return BigInt(end) + BigInt(isOpen ? inwards : 0);
}

/** The whole numbers in a range. */
export function wholeOf(range: Range): Range {
  return between(wholeEnd(range.min, range.minOpen, 1), wholeEnd(range.max, range.maxOpen, -1));
}
