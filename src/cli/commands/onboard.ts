import type { Command } from 'commander';

export function addOnboard(program: Command): void {
  program
    .command('onboard', { hidden: true })
    .action(() => Promise.reject(new Error('onboard is not supported')));
}
