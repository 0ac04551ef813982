import type { ServiceError } from '@grpc/grpc-js';
import { optionError, warnOfMisspeltOptions } from '../../model/options.ts';
import { normalizeVersion } from '../../model/version.ts';
import { errorAbout } from '../../call/errors.ts';
import type { PluginContext, PluginDefinition, RegisteredMeta } from '../../plugin/types.ts';
import { settingsOf } from '../../registry/internals.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { relay } from '../../plugin/relay.ts';
import { checkChoice, registerOffered } from '../../remote/connection.ts';
import { fromRemoteError } from '../../remote/errors.ts';
import { progressRelay } from '../../remote/progress.ts';
import { currentTrace } from '../../tracing/propagation.ts';
import { VERSION_HEADER } from '../http/names.ts';
import { asideIn, ASIDES_KEY } from './asides.ts';
import { Channel, type Extras } from './channel.ts';
import { decode } from './decode.ts';
import { discover, type Rpc, type ServerKind } from './discover.ts';
import { Encoder } from './encode.ts';
import { onSide } from './misfit.ts';
import { checkProto, checkTexts, type ConnectGrpcOptions, type GrpcConnection } from './options.ts';
import { fromStatus, isStatus, isUnknownPath } from './status.ts';

async function onlyOf(maps: AsyncIterable<unknown>, meta: RegisteredMeta): Promise<unknown> {
  const all: unknown[] = [];
  for await (const map of maps) if (all.push(map) > 1) break;
  if (all.length === 1) return all[0];
  throw errorAbout(meta, 'INVALID_OUTPUT', `gave ${all.length > 1 ? 'several responses' : 'no response'}`);
}

function standIn(channel: Channel, encoder: Encoder, rpc: Rpc, kind: ServerKind): PluginDefinition {
  const read = (meta: RegisteredMeta, response: Buffer): unknown =>
    onSide(meta, 'output', () => decode(rpc.response, response));

  function fail(meta: RegisteredMeta, cause: unknown): never {
    if (!isStatus(cause)) throw cause;
    throw kind === 'registry' && isUnknownPath(cause)
      ? errorAbout(meta, 'NOT_FOUND', 'is no longer on its server')
      : fromStatus(meta, cause, rpc.request);
  }

  async function* mapsIn(
    responses: AsyncIterable<Buffer>,
    meta: RegisteredMeta,
    report: ((progress: unknown) => void) | undefined,
  ): AsyncGenerator<unknown> {
    try {
      for await (const response of responses) {
        const aside = asideIn(response);
        if (!aside) yield read(meta, response);
        else if (!aside.error) report?.(aside.progress);
        else throw fromRemoteError(meta, aside.error) ?? errorAbout(meta, 'PLUGIN_FAILED', 'failed');
      }
    } catch (cause) {
      fail(meta, cause);
    }
  }

  function execute(map: unknown, context: PluginContext): unknown {
    const { meta, signal, deadline } = context;
    const request = onSide(meta, 'input', () => encoder.encode(rpc.request, map));
    const report = kind === 'foreign' ? undefined : progressRelay(context);
    const isStream = meta.stream || report !== undefined;
    const headers = {
      ...currentTrace(),
      ...(kind === 'registry' && { [VERSION_HEADER]: meta.version }),
      ...(kind !== 'foreign' && isStream && { [ASIDES_KEY]: report ? 'error,progress' : 'error' }),
    };
    // A stream may rightly go on for ever, so the connection's time limit is not for it.
    const extras: Extras = { signal, headers, deadline: meta.stream ? (deadline ?? Infinity) : deadline };
    if (!isStream)
      return channel.call(rpc.path, request, extras).then(
        (response) => read(meta, response),
        (cause: ServiceError) => fail(meta, cause),
      );
    const maps = mapsIn(channel.stream(rpc.path, request, extras), meta, report);
    return meta.stream ? maps : onlyOf(maps, meta);
  }

  return { meta: rpc.schema, plugin: relay('maps', { execute }) };
}

const OPTIONS =
  'address credentials metadata proto schemas version timeoutMs maxMessageBytes prefix filter'.split(' ');

function checkOptions(options: ConnectGrpcOptions): void {
  warnOfMisspeltOptions(options, OPTIONS);
  const { address = '', proto, schemas } = options ?? {};
  checkTexts({ address });
  for (const text of [proto].flat()) checkProto(text);
  if (schemas !== undefined && !Array.isArray(schemas)) throw optionError('schemas', 'an array', schemas);
  if (schemas && [proto ?? []].flat().length !== 1)
    throw optionError('proto', 'the one file that was generated from the schemas', proto);
  checkChoice(options);
}

export async function connect(
  registry: PluginRegistry,
  options: ConnectGrpcOptions,
): Promise<GrpcConnection> {
  checkOptions(options);
  const version = normalizeVersion(String(options.version ?? '0.0.0'));
  if (version === undefined) throw optionError('version', 'a semantic version', options.version);
  const channel = new Channel(options);
  const encoder = new Encoder(settingsOf(registry));
  try {
    const { found, kind } = await discover(channel, options, version);
    const offered = found.map(({ name, open }) => ({
      name,
      open: () => standIn(channel, encoder, open(), kind),
    }));
    return registerOffered(registry, offered, options, () => channel.close());
  } catch (error) {
    channel.close();
    throw error;
  }
}
