import { defineContract } from 'plugbound';
import * as z from 'zod';

export const Problem = z.object({
  line: z.int().min(1).describe('Counted from 1'),
  message: z.string(),
});

export const rule = defineContract({
  name: 'rule',
  version: '1.0.0',
  description: 'Finds the problems of one Markdown file',
  input: z.object({ file: z.string(), text: z.string() }),
  output: z.object({ problems: z.array(Problem) }),
});
