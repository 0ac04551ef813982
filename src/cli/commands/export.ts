import { existsSync } from 'node:fs';
import { basename, extname, resolve } from 'node:path';
import { Option, type Command } from 'commander';
import type { PluginMeta } from '../../api/infer.ts';
import { toJsonSchema } from '../../api/json-schema.ts';
import { generateProto } from '../../api/proto.ts';
import { stringifySchema } from '../../api/schema.ts';
import { toTony } from '../../api/tony.ts';
import { readTextFile, writeTextFile } from '../../node/files.ts';
import { holdsModules, loadPlugins } from '../../node/plugins.ts';
import { loadSchema } from '../../node/schema-files.ts';
import { collect } from '../arguments.ts';
import { print, printRaw, UsageError, warn, withExamples } from '../output.ts';
import { divertStdout } from '../plugins.ts';
import { isTony, loadTonyType, withTonyFlags, type TonyFlags } from '../schema-input.ts';

const FORMATS = ['json-schema', 'tony', 'proto', 'yaml', 'json'] as const;

interface Options extends TonyFlags {
  readonly input: readonly string[];
  readonly format: (typeof FORMATS)[number];
  readonly output?: string;
  readonly side: 'input' | 'output';
  readonly package?: string;
}

/** A module may hold several plugins. A Tony file has one type, which stands for both sides. */
async function load(file: string, flags: TonyFlags): Promise<PluginMeta | PluginMeta[]> {
  if (holdsModules(file)) {
    divertStdout();
    return (await loadPlugins(file)).map(({ meta }) => meta);
  }
  if (!isTony(file)) return loadSchema(file);
  const type = loadTonyType(file, flags);
  return { name: flags.schema ?? basename(file, extname(file)), version: '0.0.0', input: type, output: type };
}

function render(
  [schema, ...others]: readonly PluginMeta[],
  { format, side, output, package: name }: Options,
): string {
  if (!schema || (others.length > 0 && format !== 'proto'))
    throw new UsageError('only --format proto takes several plugins');
  switch (format) {
    case 'json-schema':
      return `${JSON.stringify(toJsonSchema(schema[side], { direction: side === 'input' ? 'fromMap' : 'toMap' }), null, 2)}\n`;
    case 'tony':
      return toTony(schema[side], { onWarning: warn });
    case 'proto':
      return generateProto([schema, ...others], {
        package: name,
        previous: output && existsSync(output) ? readTextFile(output) : undefined,
      });
    default:
      return stringifySchema(schema, { format });
  }
}

async function exportSchema(options: Options): Promise<void> {
  const { input, output } = options;
  if (output && input.some((file) => resolve(file) === resolve(output)))
    throw new UsageError('-o names the schema itself');
  const text = render((await Promise.all(input.map((file) => load(file, options)))).flat(), options);
  if (output === undefined) return printRaw(text);
  writeTextFile(output, text);
  print(`✓ Wrote ${output}`);
}

export function addExport(program: Command): void {
  const command = program
    .command('export')
    .description('write a schema in another form')
    .requiredOption(
      '-i, --input <schema>',
      'a .yaml, .json or .tony file, a plugin module or a folder of modules; repeat it for one .proto of several',
      collect,
    )
    .addOption(new Option('--format <format>', 'the form').choices(FORMATS).makeOptionMandatory())
    .option(
      '-o, --output <file>',
      'the file to write (default: standard output); a .proto keeps its field numbers',
    )
    .addOption(
      new Option('--side <side>', 'the type that json-schema and tony describe')
        .choices(['input', 'output'])
        .default('input'),
    )
    .option('--package <name>', "the .proto's package")
    .action(exportSchema);
  withExamples(
    withTonyFlags(command),
    'export -i calculator.yaml --format json-schema --side output',
    'export -i calculator.yaml --format proto -o calculator.proto',
  );
}
