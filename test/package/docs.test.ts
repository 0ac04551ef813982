import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseSchema } from 'plugbound';
import { expect, it } from 'vitest';

const markdownIn = (folder, recursive) =>
  readdirSync(folder, { recursive })
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(folder, name));

const manual = markdownIn('docs', true).filter((page) => !page.startsWith(join('docs', 'api')));
const pages = [...markdownIn('.', false), ...manual, join('examples', 'mdcheck', 'README.md')];
const read = (page) => readFileSync(page, 'utf8');
const proseOf = (page) => read(page).replace(/^```.*?^```/gms, '');

const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

const linksOf = (page) =>
  [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].map(([text, path, anchor]) => ({
    text,
    target: path ? join(dirname(page), path) : page,
    anchor,
  }));

const isDead = ({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));

it.each(pages)('has no dead link in %s', (page) => {
  expect(linksOf(page).filter(isDead)).toEqual([]);
});

it('lists every page in the index', () => {
  const index = join('docs', 'README.md');
  const listed = [index, ...linksOf(index).map(({ target }) => target)];
  expect(manual.filter((page) => !listed.includes(page))).toEqual([]);
});

it('names only pages that exist in code, messages and examples', () => {
  const files = ['src', 'examples', 'schemas', 'bench', 'scripts'].flatMap((folder) =>
    readdirSync(folder, { recursive: true })
      .filter((name) => /\.(ts|js|py|json|yaml)$/.test(name))
      .map((name) => join(folder, name)),
  );
  const mentions = files.flatMap((file) =>
    [...read(file).matchAll(/\b(docs\/[\w/-]+\.md)(?:#([\w-]+))?/g)].map(([, target, anchor]) => ({
      file,
      target,
      anchor,
    })),
  );
  expect(mentions.length).toBeGreaterThan(0);
  expect(mentions.filter(isDead)).toEqual([]);
});

it('loads the samples on the page about schema files', () => {
  const samples = [...read('docs/reference/schemas.md').matchAll(/^```yaml\n(.*?)^```/gms)];
  expect(samples.map(([, text]) => parseSchema(text).name)).toEqual(['search', 'notify']);
});
