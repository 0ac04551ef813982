import { PluginError } from './error.ts';
import { describeValue, quote } from './issue.ts';
import { didYouMean } from './suggest.ts';

export function optionError(name: string, expected: string, value: unknown): PluginError {
  const received = typeof value === 'string' ? quote(value) : describeValue(value);
  return new PluginError('INVALID_SCHEMA', `The option ${name} must be ${expected}, not ${received}`);
}

/** A misspelt option would do nothing, unseen. Keys that resemble no option may be the caller's own. */
export function refuseMisspeltOptions(options: object, known: readonly string[]): void {
  for (const key in options) {
    if (known.includes(key)) continue;
    const hint = didYouMean(
      key,
      known.filter((name) => !(name in options)),
    );
    if (hint) throw new PluginError('INVALID_SCHEMA', `There is no option ${quote(key)}${hint}`);
  }
}

/** The same for a function that 0.1.0 let such a key pass in, where refusing it would stop a program that runs. */
export function warnOfMisspeltOptions(options: object, known: readonly string[]): void {
  try {
    refuseMisspeltOptions(options, known);
  } catch (error) {
    console.warn(`plugbound: ${(error as PluginError).message}`);
  }
}
