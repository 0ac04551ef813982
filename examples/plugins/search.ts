import { definePlugin } from 'plugbound';
import { meta, type Hit, type SearchInput } from '../generated/search.ts';

interface Article extends Omit<Hit, 'score'> {
  attributes: Record<string, string>;
}

const ARTICLES: Article[] = [
  {
    id: 'a1',
    title: 'Typed plugins in ten minutes',
    tags: ['guide'],
    publishedAt: new Date('2026-03-02'),
    attributes: { level: 'easy' },
  },
  {
    id: 'a2',
    title: 'Versions that keep their promises',
    tags: ['design'],
    publishedAt: new Date('2026-05-18'),
    attributes: { level: 'hard' },
  },
  {
    id: 'a3',
    title: 'Plugins in worker threads',
    tags: ['guide', 'workers'],
    publishedAt: new Date('2026-09-07'),
    attributes: { level: 'hard' },
  },
];

function passes(article: Article, { tags, filters = {}, publishedAfter }: SearchInput): boolean {
  return (
    tags.every((tag) => article.tags.includes(tag)) &&
    Object.entries(filters).every(([name, value]) => article.attributes[name] === value) &&
    (publishedAfter === undefined || article.publishedAt > publishedAfter)
  );
}

const wordsOf = (text: string): string[] => text.toLowerCase().match(/[\p{L}\d]+/gu) ?? [];

export default definePlugin(meta, (input) => {
  const words = wordsOf(input.query);
  const scoreOf = ({ title }: Article): number =>
    words.filter((word) => wordsOf(title).includes(word)).length / words.length;
  const matches = ARTICLES.filter((article) => passes(article, input))
    // `attributes` is not in the output's schema, so it never reaches the caller.
    .map((article) => ({ ...article, score: scoreOf(article) }))
    .filter(({ score }) => score > 0)
    .sort((a, b) => b.score - a.score);

  const { number, pageSize } = input.page;
  const end = number * pageSize;
  return {
    hits: matches.slice(end - pageSize, end),
    total: matches.length,
    nextPage: end < matches.length ? number + 1 : null,
  };
});
