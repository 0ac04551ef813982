/**
 * A copy of a list of strings; undefined if a member is none. Most such lists are short, and a literal is
 * allocated and filled in one step, unlike the loop's array.
 */
export function copyStrings(list: readonly unknown[]): string[] | undefined {
  const { length } = list;
  if (length === 0 || length > 4) return copyMany(list, length);
  const first = list[0];
  if (typeof first !== 'string') return undefined;
  if (length === 1) return [first];
  const second = list[1];
  if (typeof second !== 'string') return undefined;
  if (length === 2) return [first, second];
  const third = list[2];
  if (typeof third !== 'string') return undefined;
  if (length === 3) return [first, second, third];
  const fourth = list[3];
  return typeof fourth === 'string' ? [first, second, third, fourth] : undefined;
}

function copyMany(list: readonly unknown[], length: number): string[] | undefined {
  const copy = new Array<string>(length);
  for (let index = 0; index < length; index++) {
    const item = list[index];
    if (typeof item !== 'string') return undefined;
    copy[index] = item;
  }
  return copy;
}
