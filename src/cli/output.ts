// Results go to standard output, problems to standard error.
import type { Command } from 'commander';

/** Taken now, because the commands that run plugins send what those print to standard error. */
const writeOut = process.stdout.write.bind(process.stdout);

/** Text from schemas and data must not steer the terminal. */
function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** A line for people. */
export function print(text: string): void {
  writeOut(`${printable(text)}\n`);
}

/** A file's content, exactly. */
export function printRaw(text: string): void {
  writeOut(text);
}

/** One line of many. False says that the reader has fallen behind. */
export const printLine = (json: string): boolean => writeOut(`${json}\n`);

let indent = 2;

/** From now on each JSON value takes one line, a failure's too. */
export function useJsonLines(): void {
  indent = 0;
}

export function printJson(value: unknown): void {
  const spell = (_: string, item: unknown): unknown => (typeof item === 'bigint' ? String(item) : item);
  writeOut(`${JSON.stringify(value, spell, indent)}\n`);
}

/** Progress and problems. */
export function printNote(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

export function warn(text: string): void {
  printNote(`warning: ${text}`);
}

/** A check or a call has failed, and the command has said why. Anything thrown also exits with 1. */
export function markFailed(): void {
  process.exitCode = 1;
}

/** Wrong usage, which exits with 2. */
export class UsageError extends Error {}

/** Ends a command's `--help` with examples, each given without the leading `plugbound`. */
export function withExamples(command: Command, ...examples: string[]): Command {
  const lines = examples.map((example) => `\n  plugbound ${example}`).join('');
  return command.addHelpText('after', `\n${examples.length === 1 ? 'Example' : 'Examples'}:${lines}`);
}

export function flushOutput(): Promise<unknown> {
  return Promise.all([
    new Promise((done) => writeOut('', done)),
    new Promise((done) => process.stderr.write('', done)),
  ]);
}
