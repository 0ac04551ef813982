import { relative } from 'node:path';
import { Option, type Command } from 'commander';
import { scaffold, TEMPLATES, type ScaffoldOptions } from '../../scaffold/scaffold.ts';
import { print, UsageError, warn, withExamples } from '../output.ts';
import { divertStdout } from '../plugins.ts';

const forShell = (path: string): string =>
  /^[\w./][\w./\\-]*$/.test(path) ? path : `'${path.replaceAll("'", "'\\''")}'`;

async function create(name: string, options: ScaffoldOptions): Promise<void> {
  if (options.contract !== undefined && options.implements === undefined)
    throw new UsageError('--contract needs --implements');
  divertStdout();
  const { folder, files, commands, warnings = [] } = await scaffold(name, options);
  const path = relative('.', folder);
  print(`✓ Wrote ${path || '.'}: ${Object.keys(files).join(', ')}`);
  for (const warning of warnings) warn(warning);
  print(['Next:', ...(path ? [`cd ${forShell(path)}`] : []), ...commands].join('\n  '));
}

export function addNew(program: Command): void {
  const languages = Object.keys(TEMPLATES);
  const command = program
    .command('new')
    .description('write a plugin package that installs, tests and builds as it is')
    .argument('<name>', 'the name of the plugin and its folder; @scope/name for a scoped package')
    .option('--implements <module>', 'start from the contract in a module, a package or a schema file')
    .option('--contract <name>', 'the contract to use, if --implements has several')
    .addOption(
      new Option('--language <language>', 'the language to write the plugin in')
        .choices(languages)
        .default(languages[0]),
    )
    .option('-o, --out <dir>', 'the folder to write to (default: the name)')
    .action(create);
  withExamples(
    command,
    'new greeter',
    'new no-todo --implements ./contracts/rule.ts',
    'new geo --language python',
  );
}
