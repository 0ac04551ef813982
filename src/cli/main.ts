#!/usr/bin/env node
import { CommanderError } from 'commander';
import { messageOf, PluginError } from '../model/error.ts';
import { flushOutput, markFailed, printJson, printNote, UsageError } from './output.ts';
import { createProgram } from './program.ts';

let wantsJson = false;

function report(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else if (error instanceof UsageError) {
    printNote(`error: ${error.message}`);
    process.exitCode = 2;
  } else {
    const isOurs = error instanceof PluginError;
    const code = isOurs ? [error.code, error.reason].filter(Boolean).join(' ') : 'error';
    printNote(`${code}: ${messageOf(error)}`);
    if (wantsJson) printJson({ ok: false, error: isOurs ? error : { message: messageOf(error) } });
    markFailed();
  }
}

// A reader such as `head` may leave early.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

const program = (await createProgram(process.argv[2])).hook('preAction', (_, command) => {
  wantsJson = command.opts().json === true;
});
// With nothing left to wait for, Node would leave in silence.
process.once('beforeExit', () =>
  report(new Error('a plugin is waiting for a promise that will never settle')),
);

void program
  .parseAsync()
  .catch(report)
  .then(flushOutput)
  // A plugin's timer or socket must not keep a finished command alive.
  .then(() => process.exit());
