import type { Command } from 'commander';
import { PluginError } from '../../model/error.ts';
import { parseMilliseconds } from '../arguments.ts';
import { parseJson, readData } from '../data.ts';
import { printJson, withExamples } from '../output.ts';
import { divertStdout, withRegistry } from '../plugins.ts';

async function readInput(argument: string): Promise<unknown> {
  if (argument !== '-' && !argument.startsWith('@')) return parseJson(argument, 'the argument');
  const file = argument.replace(/^@/, '');
  const records = await readData(file);
  const [record] = records;
  if (!record || records.length > 1) {
    throw new PluginError('INVALID_INPUT', `${file} holds ${records.length} documents, and a call takes one`);
  }
  if (record.error) throw record.error;
  return record.value;
}

async function invoke(
  plugins: string,
  spec: string,
  argument: string,
  options: { json?: boolean; timeout?: number },
): Promise<void> {
  divertStdout();
  const input = await readInput(argument);
  await withRegistry(plugins, {}, async (registry) => {
    const result = await registry.tryInvoke(spec, input, { timeoutMs: options.timeout });
    if (!result.ok) throw result.error;
    const { output = null, meta } = result;
    printJson(options.json ? { ok: true, output, meta: { name: meta.name, version: meta.version } } : output);
  });
}

export function addInvoke(program: Command): void {
  const command = program
    .command('invoke')
    .description('call a plugin, and print its result as JSON')
    .argument('<plugins>', 'a plugin module, or a folder of them')
    .argument('<name>', 'a name, or name@range')
    .argument('[input]', 'JSON, @file, or - for standard input', '{}')
    .option('--timeout <ms>', 'the time limit of the call', parseMilliseconds)
    .option('--json', 'print { ok, output, meta } or { ok, error }')
    .action(invoke);
  withExamples(
    command,
    `invoke plugins calculator '{"operation":"add","a":1,"b":2}'`,
    'invoke plugins search@^1 @query.yaml',
  );
}
