import { relative } from 'node:path';
import { Option, type Command } from 'commander';
import { counted } from '../../engine/scalar-rules.ts';
import { extractSchemas, type ExtractOptions } from '../../entries/source.ts';
import { formatIssue } from '../../model/issue.ts';
import { collect } from '../arguments.ts';
import { markFailed, print, printJson, printNote, warn, withExamples } from '../output.ts';

interface Flags extends ExtractOptions {
  readonly schemas?: string[];
  readonly type?: string[];
  readonly check?: boolean;
  readonly json?: boolean;
}

async function extract(source: string, { schemas, type, check, json, ...options }: Flags): Promise<void> {
  const { types, files, warnings } = await extractSchemas(source, {
    ...options,
    types: type,
    schemaFolders: schemas,
    dryRun: check,
  });
  const changed = files.filter(({ status }) => status === 'written').map(({ path }) => relative('.', path));
  const ok = !check || changed.length === 0;
  if (!ok) markFailed();
  if (json)
    return printJson({
      ok,
      types: types.map(({ schema, ...rest }) => ({ name: schema.name, ...rest })),
      files,
      warnings,
    });

  for (const warning of warnings) warn(formatIssue(warning));
  if (!ok) return printNote(changed.map((path) => `${path} is out of date`).join('\n'));
  const bound = types.filter(({ isBound }) => isBound).length;
  const summary = [
    counted(types.length - bound, 'schema'),
    ...(bound > 0 ? [`${counted(bound, 'bound type')} in agreement`] : []),
    changed.length > 0 ? `${counted(changed.length, 'file')} written` : 'all files up to date',
  ];
  print([...changed.map((path) => `wrote ${path}`), summary.join(', ')].join('\n'));
}

export function addExtract(program: Command): void {
  const command = program
    .command('extract')
    .description('write schemas and adapters for the TypeScript types tagged @schemagen or @schema')
    .argument('<dir>', 'a folder of TypeScript source, one file, or an installed package')
    .option('-r, --recursive', 'look in subfolders too')
    .option('-p, --project <tsconfig>', 'the tsconfig.json to follow (default: the nearest)')
    .option('--all', 'also take every exported type that has no tag')
    .option('--type <name>', 'also take this exported type (repeatable)', collect)
    .option('--strict', 'fail if --all has to leave a type out')
    .addOption(
      new Option('--format <format>', 'the schema language').choices(['yaml', 'tony']).default('yaml'),
    )
    .option(
      '-o, --out <dir>',
      'the folder to write to, laid out like the source (default: beside the source)',
    )
    .option('--flat', 'put all schemas in one folder')
    .option('--bundle', "write each folder's schemas as one file")
    .option('--module <file>', 'the file for the fromMap and toMap functions (default: <dir>/schemas.gen.ts)')
    .option('--no-module', 'write schemas only')
    .option('--schemas <dir>', 'another folder in which @schema looks (repeatable)', collect)
    .option('--check', 'write nothing, and fail if a file is out of date')
    .option('--json', 'print the result as JSON')
    .action(extract);
  withExamples(
    command,
    'extract src -r -o schemas',
    'extract src/models --format tony --bundle',
    'extract geojson --type Feature -o schemas',
  );
}
