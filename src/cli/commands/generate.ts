import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { generateTypeScript } from '../../formats/typescript/index.ts';
import { PluginError } from '../../model/error.ts';
import { readTextFile, writeTextFile } from '../../node/files.ts';
import { isFolder } from '../../node/module-files.ts';
import { loadSchema } from '../../node/schema-files.ts';
import { HEADER } from '../../formats/typescript/write/module.ts';
import { markFailed, print, printNote, printRaw, UsageError, withExamples } from '../output.ts';
import { loadSingleMeta, withTypeFlags, type TypeFlags } from '../schema-input.ts';

interface Options extends TypeFlags {
  readonly input: string;
  readonly output?: string;
  readonly check?: boolean;
}

const SCHEMA_FILE = /\.(?:ya?ml|json)$/i;
const OTHER_FILE = /^\.|\.schema\.json$|^(?:package(?:-lock)?|tsconfig.*)\.json$/i;

/** Git may have changed the line ends. */
function currentText(file: string): string | undefined {
  return existsSync(file)
    ? readTextFile(file, { maxBytes: Infinity, code: 'UNAVAILABLE' }).replaceAll('\r\n', '\n')
    : undefined;
}

/** Each module to write, with its schema. Subfolders are mirrored. */
function modulesFor(
  folder: string,
  output: string,
  modules = new Map<string, string>(),
): Map<string, string> {
  for (const name of readdirSync(folder).sort()) {
    const schema = join(folder, name);
    if (OTHER_FILE.test(name) || name === 'node_modules') continue;
    if (isFolder(schema)) modulesFor(schema, join(output, name), modules);
    else if (SCHEMA_FILE.test(name)) {
      const module = join(output, name.replace(SCHEMA_FILE, '.ts'));
      if (modules.has(module))
        throw new PluginError(
          'DUPLICATE',
          `${modules.get(module)} and ${schema} would both be written to ${module}`,
        );
      modules.set(module, schema);
    }
  }
  return modules;
}

async function generate({ input, output, check, ...flags }: Options): Promise<void> {
  const moduleOf = async (file: string): Promise<string> =>
    generateTypeScript(loadSingleMeta(file, flags) ?? (await loadSchema(file)));
  if (output === undefined) {
    if (check || isFolder(input)) throw new UsageError('--check and a folder of schemas need -o');
    return printRaw(await moduleOf(input));
  }
  if (resolve(input) === resolve(output) && !isFolder(input))
    throw new UsageError('-o would overwrite the schema: choose another file');
  if (isFolder(input) && /\.[cm]?ts$/i.test(output))
    throw new UsageError('a folder of schemas needs a folder for -o');
  const modules = isFolder(input) ? modulesFor(input, output) : new Map([[output, input]]);
  if (modules.size === 0) throw new PluginError('NOT_FOUND', `${input} holds no .yaml, .yml or .json file`);

  const existing = new Map([...modules.keys()].map((module) => [module, currentText(module)]));
  for (const [module, current] of existing) {
    if (!check && current && !current.startsWith(HEADER.text))
      throw new PluginError('DUPLICATE', `${module} exists, and was not generated: choose another -o`);
  }

  // Every schema is read before any module is written.
  const texts = new Map<string, string>();
  for (const [module, schema] of modules) texts.set(module, await moduleOf(schema));
  for (const [module, text] of texts) {
    const current = existing.get(module);
    if (current === text) print(`✓ ${module} is up to date`);
    else if (check) {
      printNote(
        `✗ ${module} is ${current === undefined ? 'missing' : 'out of date'}: run generate without --check`,
      );
      markFailed();
    } else {
      writeTextFile(module, text);
      print(`✓ Wrote ${module}`);
    }
  }
}

export function addGenerate(program: Command): void {
  const command = program
    .command('generate')
    .description('write types and adapters as TypeScript source')
    .requiredOption(
      '-i, --input <schema>',
      'a schema file, a JSON Schema or a .tony file, or a folder of schema files',
    )
    .option(
      '-o, --output <file>',
      'the file to write, or a folder if the input is a folder (default: standard output)',
    )
    .option('--check', 'write nothing, and fail if a module is out of date')
    .action(generate);
  withExamples(
    withTypeFlags(command),
    'generate -i calculator.yaml -o calculator.generated.ts',
    'generate -i schemas -o src/generated --check',
  );
}
