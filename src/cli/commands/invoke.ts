import type { Command } from 'commander';
import { PluginError } from '../../model/error.ts';
import { jsonText } from '../../remote/json-text.ts';
import { parseMilliseconds } from '../arguments.ts';
import { jsonRecord } from '../data/json.ts';
import { readData } from '../data/read.ts';
import { printJson, withExamples } from '../output.ts';
import { awaitPlugins, divertStdout, PLUGINS_HELP, withHost } from '../plugins.ts';

async function readInput(argument: string): Promise<unknown> {
  const isFile = argument === '-' || argument.startsWith('@');
  const records = isFile
    ? [...(await readData(argument.replace(/^@/, '')))]
    : [jsonRecord(argument, 'the argument')];
  for (const { error } of records) if (error) throw error;
  if (records.length === 1) return records[0]?.value;
  throw new PluginError('INVALID_INPUT', `The input holds ${records.length} documents, and a call takes one`);
}

async function invoke(
  plugins: string,
  spec: string,
  argument: string,
  options: { json?: boolean; timeout?: number },
): Promise<void> {
  divertStdout();
  const input = await readInput(argument);
  await withHost(plugins, {}, async (host, round) => {
    await awaitPlugins(host, round);
    if (!host.registry.has(spec)) await round.placed.then(() => awaitPlugins(host, round));
    const result = await host.registry.tryInvoke(spec, input, { timeoutMs: options.timeout });
    if (!result.ok) throw result.error;
    const { meta } = result;
    const output: unknown = JSON.parse(jsonText(meta, 'output', result.output));
    printJson(options.json ? { ok: true, output, meta: { name: meta.name, version: meta.version } } : output);
  });
}

export function addInvoke(program: Command): void {
  const command = program
    .command('invoke')
    .description('call a plugin, and print its result as JSON')
    .argument('<plugins>', PLUGINS_HELP)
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
