import type { Command } from 'commander';

export function addDiff(program: Command): void {
  program.command('diff', { hidden: true }).action(() => Promise.reject(new Error('diff is not supported')));
}
