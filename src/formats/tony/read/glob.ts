// A glob as a regular expression. Written naively, each star multiplies the work of a backtracking engine. Here the
// text between two stars matches only where it first occurs, which gives the same verdicts in linear time.

/** One character of the text: a given one, one of a class, or with neither any but `/`. */
interface Atom {
  readonly char?: string;
  readonly ranges?: string;
  readonly negated?: boolean;
}

/** The expression for a word grows with the square of its length. */
const MAX_SPELLED_OUT = 32;

const ATOM = /\[(\^?)((?:(?:\\.|[^\\\]-])(?:-(?:\\.|[^\\\]-]))?){1,1000})\]|\\.|[^\\[]/suy;

const escaped = (char: string): string => char.replace(/[\\^$.*+?()[\]{}|]/, '\\$&');
const inClass = (char: string): string => char.replace(/[\\\]^[-]/, '\\$&');
const unescaped = (text: string): string => (text.startsWith('\\') ? text.slice(1) : text);

function readRanges(text: string): string | undefined {
  let ranges = '';
  for (const [, from = '', to = from] of text.matchAll(/(\\.|.)(?:-(\\.|.))?/gsu)) {
    const [low, high] = [unescaped(from), unescaped(to)];
    if ((low.codePointAt(0) ?? 0) > (high.codePointAt(0) ?? 0)) return undefined;
    ranges += low === high ? inClass(low) : `${inClass(low)}-${inClass(high)}`;
  }
  return ranges;
}

/** What stands between the stars. */
function readChunks(glob: string): Atom[][] | undefined {
  let chunk: Atom[] = [];
  const chunks = [chunk];
  for (ATOM.lastIndex = 0; ATOM.lastIndex < glob.length;) {
    const [text, caret, members] = ATOM.exec(glob) ?? [];
    if (text === undefined) return undefined;
    if (text === '*') chunks.push((chunk = []));
    else if (members === undefined) chunk.push(text === '?' ? {} : { char: unescaped(text) });
    else {
      const ranges = readRanges(members);
      if (ranges === undefined) return undefined;
      chunk.push({ ranges, negated: caret === '^' });
    }
  }
  return chunks;
}

function spell(atoms: readonly Atom[]): string {
  const spellOne = ({ char, ranges = '/', negated = true }: Atom): string =>
    char === undefined ? `[${negated ? '^' : ''}${ranges}]` : escaped(char);
  return atoms.map(spellOne).join('');
}

/** Up to the first occurrence of a word whose first character does not come again before its last. */
function throughWord([first = '', ...rest]: readonly string[]): string {
  const toFirst = `[^/${inClass(first)}]*${escaped(first)}`;
  const falseStarts = rest.map((char, index) => {
    const again = `[^/${inClass(first)}${inClass(char)}]${toFirst}`;
    const matched = rest.slice(0, index).map(escaped).join('');
    return char === first ? matched + again : `${matched}(?:${escaped(first)}|${again})`;
  });
  return `${toFirst}${rest.length > 0 ? `(?:${falseStarts.join('|')})*` : ''}${rest.map(escaped).join('')}`;
}

/** A star and a chunk that can match in one way only, without the lookahead that linear engines lack. */
function throughChunk(chunk: readonly Atom[]): string | undefined {
  const [first] = chunk;
  if (!first) return '';
  const word = chunk.flatMap((atom) => atom.char ?? []);
  // A star cannot pass a slash, so the slash fixes where the chunk stands.
  if (word.includes('/')) return `[^/]*${spell(chunk)}`;
  if (chunk.length === 1 && first.negated === false) return `[^/${first.ranges}]*${spell(chunk)}`;
  const isWord = word.length === chunk.length && word.length <= MAX_SPELLED_OUT;
  return isWord && !word.slice(1, -1).includes(first.char ?? '') ? throughWord(word) : undefined;
}

/** An anchored expression, or undefined for a malformed glob. */
export function globToPattern(glob: string): string | undefined {
  const [head, ...middle] = readChunks(glob) ?? [];
  if (!head) return undefined;
  const tail = middle.pop();
  let pattern = spell(head);
  let hasLooseStar = false;
  for (const whole of middle) {
    // `*?` and `?*` are the same.
    const start = whole.findIndex((atom) => atom.char !== undefined || atom.ranges !== undefined);
    const chunk = start < 0 ? [] : whole.slice(start);
    pattern += spell(whole.slice(0, whole.length - chunk.length));
    const exact = throughChunk(chunk);
    pattern += exact ?? (hasLooseStar ? `(?:(?!${spell(chunk)})[^/])*` : '[^/]*') + spell(chunk);
    hasLooseStar ||= exact === undefined;
  }
  return `^${pattern}${tail ? `[^/]*${spell(tail)}` : ''}$`;
}
