// A stranger's rule, for the sandbox. It can import nothing from outside this folder, so it states its own types, and
// the host proves that they fit the contract. The host file allows it to call `outline`.
import { definePlugin } from 'plugbound';
import * as z from 'zod';

const Outline = z.object({ headings: z.array(z.object({ line: z.int(), title: z.string() })) });

export default definePlugin(
  {
    name: 'duplicate-headings',
    version: '1.0.0',
    description: 'No two headings are the same',
    implements: 'rule@^1',
    requires: ['outline@^1'],
    input: z.object({ text: z.string() }),
    output: z.object({ problems: z.array(z.object({ line: z.int().min(1), message: z.string() })) }),
  },
  async ({ text }, { invoke }) => {
    const { headings } = Outline.parse(await invoke('outline@^1', { text }));
    const problems = headings.flatMap(({ line, title }) => {
      const first = headings.find((other) => other.title === title)?.line;
      return first === line ? [] : { line, message: `line ${first} has the same heading` };
    });
    return { problems };
  },
);
