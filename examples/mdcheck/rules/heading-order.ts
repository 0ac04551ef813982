// A rule that requires another plugin. Without an outline it waits, and `plugbound list` says for what.
import { rule } from '../contracts/rule.ts';
import { Outline } from '../outline.ts';

export default rule.implement(
  {
    name: 'heading-order',
    version: '1.0.0',
    description: 'Headings skip no level',
    requires: ['outline@^1'],
  },
  async ({ text }, { invoke }) => {
    const { headings } = Outline.parse(await invoke('outline@^1', { text }));
    const problems = headings.flatMap(({ line, level }, index) => {
      const above = headings[index - 1]?.level ?? level;
      return level > above + 1
        ? { line, message: `a heading of level ${level} follows one of level ${above}` }
        : [];
    });
    return { problems };
  },
);
