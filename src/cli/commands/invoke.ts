import { constants } from 'node:os';
import type { Command } from 'commander';
import { settlesWithin } from '../../call/activity.ts';
import { PluginError } from '../../model/error.ts';
import type { CallOptions, RegisteredMeta } from '../../plugin/types.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { jsonText } from '../../remote/json-text.ts';
import { pump } from '../../remote/pump.ts';
import { parseMilliseconds } from '../arguments.ts';
import { jsonRecord } from '../data/json.ts';
import { readData } from '../data/read.ts';
import { flushOutput, printJson, printLine, printNote, useJsonLines, withExamples } from '../output.ts';
import { awaitPlugins, divertStdout, PLUGINS_HELP, withHost } from '../plugins.ts';
import { ProgressBar } from '../progress-bar.ts';

/** How long an interrupted command waits for its reader to take what has been printed. */
const FLUSH_MS = 500;

interface Flags {
  readonly json?: boolean;
  readonly timeout?: number;
}

interface Call {
  readonly spec: string;
  readonly input: unknown;
  readonly options: CallOptions & { readonly signal: AbortSignal };
  readonly bar: ProgressBar | undefined;
}

async function readInput(argument: string): Promise<unknown> {
  const isFile = argument === '-' || argument.startsWith('@');
  const records = isFile
    ? [...(await readData(argument.replace(/^@/, '')))]
    : [jsonRecord(argument, 'the argument')];
  for (const { error } of records) if (error) throw error;
  if (records.length === 1) return records[0]?.value;
  throw new PluginError('INVALID_INPUT', `The input holds ${records.length} documents, and a call takes one`);
}

async function printAnswer(registry: PluginRegistry, call: Call, { json }: Flags): Promise<void> {
  const result = await registry.tryInvoke(call.spec, call.input, call.options);
  call.bar?.remove();
  if (!result.ok) throw result.error;
  const { meta } = result;
  const output: unknown = JSON.parse(jsonText(meta, 'output', result.output));
  printJson(json ? { ok: true, output, meta: { name: meta.name, version: meta.version } } : output);
}

async function printChunks(
  registry: PluginRegistry,
  meta: RegisteredMeta,
  call: Call,
  { json }: Flags,
): Promise<void> {
  useJsonLines();
  function print(chunk: unknown): boolean {
    const text = jsonText(meta, 'output', chunk);
    if (process.stdout.isTTY) call.bar?.makeWay();
    return printLine(json ? `{"chunk":${text}}` : text);
  }
  await pump(
    registry.stream(call.spec, call.input, call.options),
    process.stdout,
    print,
    call.options.signal,
  );
  call.bar?.remove();
  if (json) printJson({ ok: true, meta: { name: meta.name, version: meta.version } });
}

async function invoke(plugins: string, spec: string, argument: string, flags: Flags): Promise<void> {
  divertStdout();
  const input = await readInput(argument);
  const controller = new AbortController();
  let interruption: NodeJS.Signals | undefined;
  // Once only, so that a second one ends a plugin that does not stop.
  const stopAt = (name: NodeJS.Signals): unknown =>
    process.once(name, () => {
      interruption = name;
      controller.abort();
    });
  // A reader such as `head` has had enough.
  process.stdout.once('error', () => controller.abort());

  await withHost(plugins, {}, async (host, round) => {
    await awaitPlugins(host, round);
    if (!host.registry.has(spec)) await round.placed.then(() => awaitPlugins(host, round));
    const meta = host.registry.get(spec);
    const bar = process.stderr.isTTY && process.env.TERM !== 'dumb' ? new ProgressBar() : undefined;
    const options = { timeoutMs: flags.timeout, signal: controller.signal, onProgress: bar?.show };
    const call = { spec, input, options, bar };
    if (meta?.stream) stopAt('SIGTERM');
    const printed = meta?.stream
      ? printChunks(host.registry, meta, call, flags)
      : printAnswer(host.registry, call, flags);
    // No sooner: a listener could not run while a synchronous plugin loops.
    stopAt('SIGINT');
    try {
      await printed;
    } catch (error) {
      if (!controller.signal.aborted) throw error;
      if (interruption) printNote(`CANCELLED: ${spec} was interrupted`);
    } finally {
      bar?.remove();
    }
  });
  if (!interruption) return;
  await settlesWithin(flushOutput(), FLUSH_MS);
  process.exit(128 + constants.signals[interruption]);
}

export function addInvoke(program: Command): void {
  const command = program
    .command('invoke')
    .description('call a plugin, and print its result as JSON, or its chunks as JSON Lines')
    .argument('<plugins>', PLUGINS_HELP)
    .argument('<name>', 'a name, or name@range')
    .argument('[input]', 'JSON, @file, or - for standard input', '{}')
    .option('--timeout <ms>', 'the time limit of the call', parseMilliseconds)
    .option('--json', 'print { ok, output, meta } or { ok, error }, and each chunk as { chunk }')
    .action(invoke);
  withExamples(
    command,
    `invoke plugins calculator '{"operation":"add","a":1,"b":2}'`,
    'invoke plugins search@^1 @query.yaml',
  );
}
