import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { Option, type Command } from 'commander';
import type { PluginMeta } from '../../formats/infer.ts';
import { toJsonSchema } from '../../formats/json-schema/index.ts';
import { generateProto } from '../../formats/proto/index.ts';
import { stringifySchema } from '../../formats/schema-file/index.ts';
import { toTony } from '../../formats/tony/index.ts';
import { toSchema } from '../../formats/type-source.ts';
import { listWords } from '../../model/describe.ts';
import { reachable } from '../../model/graph.ts';
import { readTextFile, writeTextFile } from '../../node/files.ts';
import { formatOf } from '../../values/text-formats.ts';
import { collect } from '../arguments.ts';
import { print, printRaw, UsageError, warn, withExamples } from '../output.ts';
import { loadMetas, loadSingleMeta, withTypeFlags, type TypeFlags } from '../schema-input.ts';

const FORMATS = ['json-schema', 'tony', 'proto', 'yaml', 'json'] as const;
const SIDES = ['input', 'output', 'config'] as const;

interface Options extends TypeFlags {
  readonly input: readonly string[];
  readonly format: (typeof FORMATS)[number];
  readonly output?: string;
  readonly side: (typeof SIDES)[number];
  readonly package?: string;
  readonly goPackage?: string;
}

/** Tony's writer gives warnings of its own, and a .proto holds no rules anyway. */
function warnOfCode(meta: PluginMeta, { format, side }: Options): void {
  if (format === 'tony' || format === 'proto') return;
  const schema = toSchema(meta);
  for (const each of format === 'json-schema' ? [side] : SIDES) {
    const root = schema[each];
    const names = [...reachable(root ? [root] : [])].flatMap((type) =>
      type.node === 'custom' && !formatOf(type) ? type.name : [],
    );
    if (names.length === 0) continue;
    const rules = listWords([...new Set(names)], 'and');
    warn(
      `the ${each} is written without its rules that are code, so it takes more than the plugin does: ${rules}`,
    );
  }
}

function previousProto(output: string | undefined): string | undefined {
  const text = output && existsSync(output) ? readTextFile(output) : undefined;
  if (text?.trim() === '')
    warn(`${output} is empty, so fields are numbered afresh; restore it if it has callers`);
  return text;
}

function render([schema, ...others]: readonly PluginMeta[], options: Options): string {
  const { format, side, output, package: name } = options;
  if (!schema || (others.length > 0 && format !== 'proto'))
    throw new UsageError('only --format proto takes several plugins');
  const source = schema[side];
  if (source === undefined) throw new UsageError(`${schema.name} has no config`);
  warnOfCode(schema, options);
  switch (format) {
    case 'json-schema':
      return `${JSON.stringify(toJsonSchema(source, { direction: side === 'output' ? 'toMap' : 'fromMap' }), null, 2)}\n`;
    case 'tony':
      return toTony(source, { onWarning: warn });
    case 'proto':
      return generateProto([schema, ...others], {
        package: name,
        goPackage: options.goPackage,
        previous: previousProto(output),
      });
    default:
      return stringifySchema(schema, { format });
  }
}

async function exportSchema(options: Options): Promise<void> {
  const { input, output } = options;
  if (output && input.some((file) => resolve(file) === resolve(output)))
    throw new UsageError('-o would overwrite the schema: choose another file');
  if (output && /\.[cm]?[jt]sx?$/i.test(output))
    throw new UsageError('-o names a source file: to write TypeScript, use the generate command');
  const text = render(
    (await Promise.all(input.map(async (file) => loadSingleMeta(file, options) ?? loadMetas(file)))).flat(),
    options,
  );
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
      'a schema file, a JSON Schema or a .tony file, a plugin module, a folder of modules or a host file (repeatable with --format proto)',
      collect,
    )
    .addOption(new Option('--format <format>', 'the format to write').choices(FORMATS).makeOptionMandatory())
    .option(
      '-o, --output <file>',
      'the file to write (default: standard output); a .proto keeps its field numbers',
    )
    .addOption(
      new Option('--side <side>', 'which type to write, for json-schema and tony')
        .choices(SIDES)
        .default('input'),
    )
    .option('--package <name>', 'the protobuf package, such as shop.v1')
    .option('--go-package <path>', 'the Go import path, for the option go_package')
    .action(exportSchema);
  withExamples(
    withTypeFlags(command),
    'export -i calculator.yaml --format json-schema --side output',
    'export -i calculator.yaml --format proto -o calculator.proto',
  );
}
