// Text that is copied from a chat or a README often comes with its Markdown fence.

/** The text inside a fence that stands around all of it, on the same lines as before. Other text stays as it is. */
export function withoutFence(text: string): string {
  const [opening, marks = ''] = /^\s*(`{3,}|~{3,})[^`\r\n]*(?=[\r\n])/.exec(text) ?? [];
  if (opening === undefined) return text;
  const rest = text.slice(opening.length).trimEnd();
  const inside = rest.slice(0, -marks.length);
  const isWhole = rest.endsWith(marks) && /[\r\n]$/.test(inside) && !inside.includes(`\n${marks}`);
  return isWhole ? opening.replace(/[^\r\n]/g, '') + inside : text;
}

/** For text that cannot be read: the offset of a fence that is left in it, or -1. */
export const strayFence = (text: string): number => text.search(/^```/m);

export const STRAY_FENCE = 'this is a Markdown fence: keep only the text inside it';
