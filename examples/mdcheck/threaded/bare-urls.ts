// An ordinary rule. The host file alone says that it runs in a worker thread, where a time limit can stop it.
import { rule } from '../contracts/rule.ts';

export default rule.implement(
  { name: 'bare-urls', version: '1.0.0', description: 'Addresses are written as links', timeoutMs: 10_000 },
  ({ text }) => ({
    problems: text.split('\n').flatMap((content, index) =>
      [...content.matchAll(/(?<=^|\s)(?<!\]: )https?:\/\/\S+/g)].map(([url]) => ({
        line: index + 1,
        message: `write <${url}>, or give it a text`,
      })),
    ),
  }),
);
