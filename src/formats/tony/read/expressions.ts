// `!glob` and `!regexp`. Both become a regular expression for the whole string.
import { STRING } from '../../../model/common.ts';
import { messageOf } from '../../../model/error.ts';
import { quote } from '../../../model/issue.ts';
import { globToPattern } from './glob.ts';
import type { Names } from './names.ts';
import { leaf, type Pattern } from './pattern.ts';
import { refuse, type TextPoint } from './source.ts';

function checkExpression(pattern: string, place: TextPoint, names: Names): void {
  // A class such as `\p{L}` stands for hundreds of ranges.
  names.spend((pattern.length >> 3) + 25 * (pattern.match(/\\p\{/gi)?.length ?? 0), place);
  try {
    // An expression that is too large fails only when it first runs.
    new RegExp(`(?!)(?:${new RegExp(pattern, 'u').source})`, 'u').test('');
  } catch (error) {
    refuse(place, `this regular expression cannot be used: ${messageOf(error).split(': ').at(-1)}`);
  }
}

export function readGlob(glob: string, place: TextPoint, names: Names): Pattern {
  names.spend(glob.length >> 3, place);
  const pattern = globToPattern(glob) ?? refuse(place, `the glob ${quote(glob)} is malformed`);
  checkExpression(pattern, place, names);
  return leaf({ ...STRING, pattern, expected: `a string matching the glob ${quote(glob)}` }, '!glob');
}

export function readRegExp(text: string, place: TextPoint, names: Names): Pattern {
  // Checked alone, since `a)(b` would pass once it is wrapped.
  checkExpression(text, place, names);
  return leaf({ ...STRING, pattern: text.includes('|') ? `^(?:${text})$` : `^${text}$` }, '!regexp');
}
