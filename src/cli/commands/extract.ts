import type { Command } from 'commander';

export function addExtract(program: Command): void {
  program
    .command('extract', { hidden: true })
    .action(() => Promise.reject(new Error('extract is not supported')));
}
