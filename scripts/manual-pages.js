// The manual's pages, for the site. docs/README.md gives their order and their groups.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Converter } from 'typedoc';

const read = (page) => readFileSync(page, 'utf8');

const INDEX = join('docs', 'README.md');
const sections = read(INDEX).split(/^## /m).slice(1);

export const pages = sections.flatMap((section, index) => {
  const group = section.slice(0, section.indexOf('\n'));
  const paths = [...section.matchAll(/\]\(([^)#]+\.md)\)/g)].map(([, path]) => join('docs', path));
  return (index === 0 ? [INDEX, ...paths] : paths).map((path) => ({ path, group }));
});

/** A typedoc plugin. Front matter could say the same, but a repository's viewer would show it above each page. */
export function namePages(app) {
  const waiting = [...pages];
  app.converter.on(Converter.EVENT_CREATE_DOCUMENT, (_, document) => {
    const { path, group } = waiting.shift();
    document.name = /^# (.+)/.exec(read(path))[1];
    document.frontmatter.group = group;
  });
}
