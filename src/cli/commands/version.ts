import { createRequire } from 'node:module';
import type { Command } from 'commander';
import { ownPath } from '../../node/own-package.ts';
import { print, printJson, withExamples } from '../output.ts';

const require = createRequire(import.meta.url);

function commit(): string {
  try {
    return (require(ownPath('dist/build.json')) as { commit: string }).commit;
  } catch {
    return 'unknown';
  }
}

export function addVersion(program: Command): void {
  const { version } = require(ownPath('package.json')) as { version: string };
  const facts = {
    version,
    commit: commit(),
    node: process.version,
    platform: `${process.platform}/${process.arch}`,
  };
  const text = `plugbound ${version}\n  Commit:   ${facts.commit}\n  Node:     ${facts.node}\n  Platform: ${facts.platform}`;
  program.version(text, '-v, --version', 'print the version');
  const command = program
    .command('version')
    .description('print the version, commit, Node and platform')
    .option('--json', 'print the result as JSON')
    .action(({ json }: { json?: boolean }) => (json ? printJson(facts) : print(text)));
  withExamples(command, 'version --json');
}
