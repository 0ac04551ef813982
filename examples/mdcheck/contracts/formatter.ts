import { defineContract } from 'plugbound';
import * as z from 'zod';
import { Problem } from './rule.ts';

const Finding = Problem.extend({ file: z.string(), rule: z.string() });
export type Finding = z.infer<typeof Finding>;

export const formatter = defineContract({
  name: 'formatter',
  version: '1.0.0',
  description: "Writes the report, or answers null if the format is another plugin's",
  input: z.object({ format: z.string(), findings: z.array(Finding) }),
  output: z.object({ text: z.string() }).nullable(),
});
