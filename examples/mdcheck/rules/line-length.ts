// A rule with a config. The host file fills it from the environment.
import * as z from 'zod';
import { rule } from '../contracts/rule.ts';

export default rule.implement(
  {
    name: 'line-length',
    version: '1.0.0',
    description: 'Lines stay short',
    config: z.object({ max: z.int().min(1).default(80) }),
  },
  ({ text }, { config: { max } }) => ({
    problems: text
      .split(/\r?\n/)
      .map((content, index) => ({ line: index + 1, length: [...content].length }))
      .filter(({ length }) => length > max)
      .map(({ line, length }) => ({ line, message: `${length} characters, where ${max} are allowed` })),
  }),
);
