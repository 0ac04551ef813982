import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { unescape } from 'node:querystring';
import { rule } from '../contracts/rule.ts';
import { Outline } from '../outline.ts';

/** As GitHub makes it. */
const anchorOf = (title: string) =>
  title
    .trim()
    .toLowerCase()
    .replace(/[^\p{L}\p{N}_ -]/gu, '')
    .replaceAll(' ', '-');

export default rule.implement(
  {
    name: 'broken-links',
    version: '1.0.0',
    description: 'Local links lead somewhere',
    requires: ['outline@^1'],
  },
  async ({ file, text }, { invoke }) => {
    const { headings, links } = Outline.parse(await invoke('outline@^1', { text }));
    const anchors = new Set(['', ...headings.map(({ title }) => anchorOf(title))]);
    const problems = links.flatMap(({ line, target }) => {
      if (URL.canParse(target) || target.startsWith('/')) return [];
      const [path, anchor = ''] = unescape(target).split('#');
      const exists = path ? existsSync(join(dirname(file), path)) : anchors.has(anchor);
      return exists ? [] : { line, message: `there is no ${target}` };
    });
    return { problems };
  },
);
