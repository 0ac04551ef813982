const CLASS_OR_PIECE = /\[(?:\\[^]|[^\]\\])*\]|\\[pPu]\{[^{}]*\}|\\[^]|\{\d+(?:,\d*)?\}|[{}\]]/g;
const IN_CLASS = /\\[dDsSwW]-|-\\[dDsSwW]|\\[^]/g;

function compiles(pattern: string, flags: string): boolean {
  try {
    new RegExp(pattern, flags);
    return true;
  } catch {
    return false;
  }
}

/** `\_` and `\:` stand for themselves. An escaped letter, such as Python's `\Z`, is left to be refused. */
function withoutNeedlessEscape(piece: string): string {
  return /^\\[ !"#%&',:;<=>@_`~-]$/.test(piece) ? piece.slice(1) : piece;
}

function mendInClass(piece: string): string {
  return piece.length === 3
    ? piece.replace('-', '\\-')
    : piece === '\\-'
      ? piece
      : withoutNeedlessEscape(piece);
}

function mend(piece: string): string {
  if (piece.startsWith('[')) return piece.replace(IN_CLASS, mendInClass);
  return piece.length === 1 ? `\\${piece}` : withoutNeedlessEscape(piece);
}

/**
 * The pattern as the `u` flag takes it, if there is such a spelling. Many published patterns lean on what only
 * the older syntax allows: needless escapes, bare braces, and `[\w-.]`.
 */
export function unicodePattern(pattern: string): string | undefined {
  if (compiles(pattern, 'u')) return pattern;
  if (!compiles(pattern, '')) return undefined;
  const mended = pattern.replace(CLASS_OR_PIECE, mend);
  return compiles(mended, 'u') ? mended : undefined;
}
