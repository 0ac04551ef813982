import type { Code } from '../../../engine/compiler/code.ts';

/** Lines as text, indented by the brackets at their ends. A blank line follows each top-level function. */
export function layOut(lines: readonly Code[]): string {
  let level = 0;
  const indented = lines.map(({ text }) => {
    const isComment = /^(?:\/[/*]| \*)/.test(text);
    const closes = !isComment && /^[}\]]/.test(text);
    if (closes) level--;
    const line = '  '.repeat(level) + text;
    if (!isComment && /[{[]$/.test(text)) level++;
    return closes && level === 0 ? `${line}\n` : line;
  });
  return indented.join('\n').trimEnd();
}
