import type { Command } from 'commander';
import { schemaWarnings } from '../../formats/schema-file/index.ts';
import { counted } from '../../engine/scalar-rules.ts';
import { ANY } from '../../model/common.ts';
import { describeType } from '../../model/describe.ts';
import { structOf } from '../../model/graph.ts';
import type { Type } from '../../model/types.ts';
import { loadSchema } from '../../node/schema-files.ts';
import { print, printJson, warn, withExamples } from '../output.ts';
import { loadSingleType, withTypeFlags, type TypeFlags } from '../schema-input.ts';

interface Report {
  readonly facts: object;
  readonly lines: readonly [label: string, text: string | undefined][];
  readonly warnings: readonly string[];
}

function factsOf(type: Type): { name: string | undefined; fields: number | undefined } {
  const struct = structOf(type);
  return { name: type.name ?? struct?.name, fields: struct?.fields.length };
}

function summarize(type: Type): string {
  const { name, fields } = factsOf(type);
  const shape = fields === undefined ? describeType(type) : counted(fields, 'field');
  return name === undefined ? shape : `${name} (${shape})`;
}

async function reportOnPlugin(file: string): Promise<Report> {
  const schema = await loadSchema(file);
  const { name, version, description, input, output, config, priority, requires, stream, concurrency } =
    schema;
  return {
    facts: {
      package: schema.package,
      name,
      version,
      description,
      implements: schema.implements,
      priority,
      requires,
      stream,
      concurrency,
      config: config && factsOf(config),
      input: factsOf(input),
      output: factsOf(output),
    },
    lines: [
      ['Package', schema.package],
      ['Plugin', `${name} v${version}`],
      ['Description', description?.trim().replace(/\s+/g, ' ')],
      ['Implements', schema.implements],
      ['Priority', priority?.toString()],
      ['Requires', requires?.join(', ')],
      ['Concurrency', concurrency?.toString()],
      ['Config', config && summarize(config)],
      ['Input', summarize(input)],
      ['Output', `${summarize(output)}${stream ? ', streamed' : ''}`],
    ],
    warnings: schemaWarnings(schema),
  };
}

function reportOnType(file: string, flags: TypeFlags): Report | undefined {
  const warnings: string[] = [];
  const type = loadSingleType(file, flags, (warning) => warnings.push(warning));
  if (!type) return undefined;
  warnings.push(...schemaWarnings({ name: file, version: '0.0.0', input: type, output: ANY }));
  return { facts: { accepts: factsOf(type) }, lines: [['Accepts', summarize(type)]], warnings };
}

async function validate(options: TypeFlags & { input: string; json?: boolean }): Promise<void> {
  const { input: file } = options;
  const { facts, lines, warnings } = reportOnType(file, options) ?? (await reportOnPlugin(file));
  if (options.json) return printJson({ ok: true, file, ...facts, warnings });
  print(`✓ ${file} is valid`);
  for (const [label, text] of lines) if (text) print(`  ${label}: ${text}`);
  warnings.forEach((warning) => warn(warning));
}

export function addValidate(program: Command): void {
  const command = program
    .command('validate')
    .description('check a schema, and summarise it')
    .requiredOption('-i, --input <schema>', 'a schema file, a JSON Schema or a .tony file')
    .option('--json', 'print the result as JSON')
    .action(validate);
  withExamples(withTypeFlags(command), 'validate -i calculator.yaml');
}
