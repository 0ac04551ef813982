import { Command } from 'commander';
import { addCheck } from './commands/check.ts';
import { addDiff } from './commands/diff.ts';
import { addExport } from './commands/export.ts';
import { addExtract } from './commands/extract.ts';
import { addGenerate } from './commands/generate.ts';
import { addInvoke } from './commands/invoke.ts';
import { addList } from './commands/list.ts';
import { addOnboard } from './commands/onboard.ts';
import { addServe } from './commands/serve.ts';
import { addValidate } from './commands/validate.ts';
import { addVersion } from './commands/version.ts';
import { withExamples } from './output.ts';

const COMMANDS = [
  addValidate,
  addCheck,
  addInvoke,
  addList,
  addGenerate,
  addExport,
  addDiff,
  addExtract,
  addOnboard,
  addServe,
  addVersion,
];

/** A command's action runs until its work is done: the process ends with it. */
export function createProgram(): Command {
  const program = new Command('plugbound')
    .description('Checked, versioned calls to plugins.')
    .exitOverride()
    .enablePositionalOptions()
    .showHelpAfterError('Add --help to see the usage.');
  for (const add of COMMANDS) add(program);
  return withExamples(
    program,
    'validate -i calculator.yaml',
    `invoke plugins calculator '{"operation":"add","a":1,"b":2}'`,
  );
}
