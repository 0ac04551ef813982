// No rule itself, but a plugin that rules require, so that only one of them has to know Markdown.
import { definePlugin } from 'plugbound';
import * as z from 'zod';

export const Outline = z.object({
  headings: z.array(z.object({ line: z.int(), level: z.int(), title: z.string() })),
  links: z.array(z.object({ line: z.int(), target: z.string() })),
});

/** A fenced block, or code within a line. */
const CODE = /^ *(`{3,}|~{3,}).*\n[^]*?^ *\1|(`+).+?\2/gm;

export default definePlugin(
  {
    name: 'outline',
    version: '1.0.0',
    description: 'The headings and links of a Markdown text',
    input: z.object({ text: z.string() }),
    output: Outline,
  },
  ({ text }) => {
    const lines = text
      .replaceAll('\r\n', '\n')
      .replace(CODE, (code) => code.replace(/[#[]/g, ''))
      .split('\n');
    const matches = (pattern: RegExp) =>
      lines.flatMap((content, index) =>
        [...content.matchAll(pattern)].map((match) => ({ line: index + 1, match })),
      );
    return {
      headings: matches(/^(#{1,6}) +(.+)/g).map(({ line, match: [, marks = '', title = ''] }) => ({
        line,
        level: marks.length,
        title,
      })),
      links: matches(/\[[^\]]*\]\(([^\s)]+)/g).map(({ line, match: [, target = ''] }) => ({ line, target })),
    };
  },
);
