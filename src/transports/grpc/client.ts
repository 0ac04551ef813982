import type { ServiceError } from '@grpc/grpc-js';
import { optionError } from '../../engine/options.ts';
import { messageOf, PluginError } from '../../model/error.ts';
import { normalizeVersion } from '../../model/version.ts';
import { errorAbout, labelOf } from '../../call/errors.ts';
import type { PluginObject, RegisteredMeta } from '../../plugin/types.ts';
import { settingsOf, type PluginRegistry } from '../../registry/registry.ts';
import { relay } from '../../plugin/relay.ts';
import { Channel } from './channel.ts';
import { decode } from './decode.ts';
import { discover, type Rpc } from './discover.ts';
import { Encoder } from './encode.ts';
import { onSide } from './misfit.ts';
import { checkProto, checkTexts, type ConnectGrpcOptions, type GrpcConnection } from './options.ts';
import { fromStatus, isUnknownPath } from './status.ts';

function standIn(
  channel: Channel,
  encoder: Encoder,
  rpc: Rpc,
  isRegistry = false,
): PluginObject<unknown, unknown> {
  return relay('maps', {
    async execute(map, { meta, signal, deadline }) {
      const request = onSide(meta, 'input', () => encoder.encode(rpc.request, map));
      const version = isRegistry ? meta.version : undefined;
      const response = await channel
        .call(rpc.path, request, { signal, deadline, version })
        .catch((cause: ServiceError) => {
          throw isRegistry && isUnknownPath(cause)
            ? errorAbout(meta, 'NOT_FOUND', 'is no longer on its server')
            : fromStatus(meta, cause);
        });
      return onSide(meta, 'output', () => decode(rpc.response, response));
    },
  });
}

function checkOptions(options: ConnectGrpcOptions): void {
  const { address = '', proto, schemas, filter } = options ?? {};
  checkTexts({ address });
  for (const text of [proto].flat()) checkProto(text);
  if (schemas !== undefined && !Array.isArray(schemas)) throw optionError('schemas', 'an array', schemas);
  if (schemas && [proto ?? []].flat().length !== 1)
    throw optionError('proto', 'the one file that was generated from the schemas', proto);
  if (filter !== undefined && typeof filter !== 'function') throw optionError('filter', 'a function', filter);
}

export async function connect(
  registry: PluginRegistry,
  options: ConnectGrpcOptions,
): Promise<GrpcConnection> {
  checkOptions(options);
  const { prefix = '', filter = () => true } = options;
  const version = normalizeVersion(String(options.version ?? '0.0.0'));
  if (version === undefined) throw optionError('version', 'a semantic version', options.version);
  const channel = new Channel(options);
  const encoder = new Encoder(settingsOf(registry));
  const plugins: RegisteredMeta[] = [];
  const skipped: PluginError[] = [];
  try {
    const { found, isRegistry } = await discover(channel, options, version);
    for (const { name, open } of found.filter((one) => filter(one.name))) {
      const plugin = prefix + name;
      try {
        const rpc = open();
        plugins.push(
          registry.register({
            meta: { ...rpc.schema, name: plugin },
            plugin: standIn(channel, encoder, rpc, isRegistry),
          }).meta,
        );
      } catch (cause) {
        const code = cause instanceof PluginError ? cause.code : 'INVALID_SCHEMA';
        skipped.push(new PluginError(code, `${plugin} is left out: ${messageOf(cause)}`, { plugin, cause }));
      }
    }
  } catch (error) {
    channel.close();
    throw error;
  }

  let closing: Promise<void> | undefined;
  async function disconnect(): Promise<void> {
    // The host may have put its own plugin in the place of one.
    const own = plugins.filter((meta) => registry.get(labelOf(meta)) === meta);
    await Promise.all(own.map((meta) => registry.unregister(labelOf(meta)))).finally(() => channel.close());
  }
  const close = (): Promise<void> => (closing ??= disconnect());
  return { plugins, skipped, close, [Symbol.asyncDispose]: close };
}
