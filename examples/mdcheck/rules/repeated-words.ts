import { rule } from '../contracts/rule.ts';

export default rule.implement(
  { name: 'repeated-words', version: '1.0.0', description: 'No word stands twice in a row' },
  ({ text }) => ({
    problems: [...text.matchAll(/(?<!\S)(\p{L}+)(?: +|\r?\n)\1(?![\p{L}'-])/giu)].map(
      ({ 1: word, index }) => ({
        line: text.slice(0, index).split('\n').length,
        message: `"${word}" is repeated`,
      }),
    ),
  }),
);
