import { Command } from 'commander';
import { addVersion } from './commands/version.ts';
import { withExamples } from './output.ts';

const COMMANDS = new Map([
  ['validate', async () => (await import('./commands/validate.ts')).addValidate],
  ['check', async () => (await import('./commands/check.ts')).addCheck],
  ['invoke', async () => (await import('./commands/invoke.ts')).addInvoke],
  ['list', async () => (await import('./commands/list.ts')).addList],
  ['new', async () => (await import('./commands/new.ts')).addNew],
  ['generate', async () => (await import('./commands/generate.ts')).addGenerate],
  ['export', async () => (await import('./commands/export.ts')).addExport],
  ['diff', async () => (await import('./commands/diff.ts')).addDiff],
  ['extract', async () => (await import('./commands/extract.ts')).addExtract],
  ['onboard', async () => (await import('./commands/onboard.ts')).addOnboard],
  ['serve', async () => (await import('./commands/serve.ts')).addServe],
]);

/** A command's action runs until its work is done: the process ends with it. */
export async function createProgram(firstArgument = ''): Promise<Command> {
  const program = new Command('plugbound')
    .description('Checked, versioned calls to plugins.')
    .exitOverride()
    .enablePositionalOptions()
    .showHelpAfterError('Add --help to see the usage.');
  // Loading every command would be much of a short run, so a named one is loaded alone.
  const named = COMMANDS.get(firstArgument);
  const loaded = await Promise.all((named ? [named] : [...COMMANDS.values()]).map((load) => load()));
  for (const add of [...loaded, addVersion]) add(program);
  return withExamples(
    program,
    'validate -i calculator.yaml',
    `invoke plugins calculator '{"operation":"add","a":1,"b":2}'`,
  );
}
