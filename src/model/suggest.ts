/** Edits between two words, where swapping neighbours is one edit; or Infinity, once they are past the limit. */
function distance(a: string, b: string, limit: number): number {
  let beforeLast: number[] = [];
  let last = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        (last[j] ?? 0) + 1,
        (row[j - 1] ?? 0) + 1,
        (last[j - 1] ?? 0) + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? (beforeLast[j - 2] ?? 0) + 1 : Infinity,
      );
    }
    if (Math.min(...row) > limit) return Infinity;
    [beforeLast, last] = [last, row];
  }
  return last[b.length] ?? 0;
}

/** `; did you mean "name"?` when one of the known words is close, and otherwise nothing. */
export function didYouMean(word: string, known: Iterable<string>): string {
  if (word.length > 64) return '';
  let best: string | undefined;
  let limit = word.length > 4 ? 2 : 1;
  for (const candidate of known) {
    if (Math.abs(candidate.length - word.length) > limit) continue;
    const edits = distance(word.toLowerCase(), candidate.toLowerCase(), limit);
    if (edits <= limit && edits < word.length) [best, limit] = [candidate, edits - 1];
  }
  return best === undefined ? '' : `; did you mean ${JSON.stringify(best)}?`;
}
