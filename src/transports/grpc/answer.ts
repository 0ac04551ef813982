// The server's side of one call.
import { Metadata, status, type ServerWritableStream, type StatusObject } from '@grpc/grpc-js';
import { shorten, type Path } from '../../model/issue.ts';
import { caretLine, normalizeVersion } from '../../model/version.ts';
import { errorAbout, labelOf } from '../../call/errors.ts';
import type { CallOptions } from '../../plugin/types.ts';
import { settingsOf } from '../../registry/internals.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { declarationsOf, fullServiceName, type ProtoFile } from '../../formats/proto/descriptor.ts';
import type { Route } from '../../formats/proto/write/plan.ts';
import { toWireError, type ErrorLog } from '../../remote/errors.ts';
import { errorLogOf } from '../../remote/options.ts';
import { Report, withReports } from '../../remote/progress.ts';
import { pump } from '../../remote/pump.ts';
import { withinTrace } from '../../tracing/propagation.ts';
import { VERSION_HEADER } from '../http/names.ts';
import { tokenGuard } from '../http/guard.ts';
import { ASIDES_KEY, packAside } from './asides.ts';
import { decode } from './decode.ts';
import { Encoder } from './encode.ts';
import { toFieldPath } from './field-paths.ts';
import { onSide } from './misfit.ts';
import type { ServeGrpcOptions } from './options.ts';
import { toStatus } from './status.ts';

/** On the wire a unary rpc is a stream of one response, so one kind of call serves both. */
export type ServerCall = ServerWritableStream<Buffer, Buffer>;

/** A client hangs up at its deadline, which is a little before ours. The plugin should hear of a timeout then. */
const DEADLINE_SLACK_MS = 50;

const UNAUTHENTICATED = {
  code: status.UNAUTHENTICATED,
  details: 'Send the metadata "authorization: Bearer <token>"',
};

const textIn = (metadata: Metadata, key: string): string | undefined =>
  metadata.get(key).join(',') || undefined;

function fieldPathsOf(file: ProtoFile, route: Route, input: unknown): (path: Path) => string {
  const method = file.services
    .flatMap(({ name, methods }) => methods.map((one) => ({ ...one, service: fullServiceName(file, name) })))
    .find(({ service, name }) => `/${service}/${name}` === route.path);
  const [declarations, root] = [declarationsOf([file]), { type: method?.input ?? '', form: route.request }];
  return (path) => toFieldPath(declarations, root, input, path);
}

export class Answerer {
  readonly log: ErrorLog;
  readonly #registry: PluginRegistry;
  readonly #encoder: Encoder;
  readonly #values: ServeGrpcOptions['values'];
  readonly #guard: ReturnType<typeof tokenGuard>;
  readonly #streams = new Set<AbortController>();
  #isCut = false;

  constructor(registry: PluginRegistry, options: ServeGrpcOptions) {
    this.log = errorLogOf(options);
    this.#registry = registry;
    this.#encoder = new Encoder(settingsOf(registry));
    this.#values = options.values;
    this.#guard = tokenGuard(options.token ?? process.env.PLUGBOUND_TOKEN);
  }

  /** The status for a caller without the token. */
  refusalOf({ metadata }: { metadata: Metadata }): Partial<StatusObject> | undefined {
    const headers = { get: (name: string) => textIn(metadata, name) ?? null };
    return this.#guard({ headers } as Request) && UNAUTHENTICATED;
  }

  /** Ends the streams under way as `UNAVAILABLE`, and says whether there were any. */
  cutStreams(): boolean {
    this.#isCut = true;
    for (const controller of this.#streams) controller.abort();
    return this.#streams.size > 0;
  }

  answer(file: ProtoFile, route: Route, call: ServerCall): void {
    const refusal = this.refusalOf(call);
    if (refusal) return void call.emit('error', refusal);
    const [traceparent, tracestate] = ['traceparent', 'tracestate'].map((key) => textIn(call.metadata, key));
    withinTrace({ traceparent, tracestate }, () => this.#run(file, route, call)).catch(this.log);
  }

  async #run(file: ProtoFile, route: Route, call: ServerCall): Promise<void> {
    const { schema, request, response } = route;
    const deadline = Number(call.getDeadline());
    const controller = new AbortController();
    const cancel = (): void => {
      if (deadline - Date.now() > DEADLINE_SLACK_MS) controller.abort();
      else setTimeout(() => controller.abort(), 2 * DEADLINE_SLACK_MS);
    };
    // The library also says "cancelled" of a call that has ended well.
    call.once('cancelled', cancel);
    if (schema.stream) this.#streams.add(controller);
    const asides = textIn(call.metadata, ASIDES_KEY) ?? '';
    let hasBegun = false;
    const send = (item: unknown): boolean => {
      const message =
        item instanceof Report
          ? packAside({ progress: item.progress })
          : onSide(schema, 'output', () => this.#encoder.encode(response, item));
      // No sooner: a client retries only a call whose error came without headers.
      if (!hasBegun) call.sendMetadata(withVersion(new Metadata(), route));
      hasBegun = true;
      return !call.destroyed && call.write(message);
    };

    let input: unknown;
    try {
      refuseOtherLine(route, call);
      input = onSide(schema, 'input', () => decode(request, call.request));
      const values = this.#values && (await this.#values(call.metadata));
      const options = { signal: controller.signal, deadline, values };
      const open = (onProgress?: CallOptions['onProgress']): AsyncIterableIterator<unknown> =>
        this.#registry.stream(labelOf(schema), input, { ...options, onProgress });
      if (asides.includes('progress')) await pump(withReports(open), call, send, options.signal);
      else if (schema.stream) await pump(open(), call, send, options.signal);
      else send(await this.#registry.invoke(labelOf(schema), input, options));
      call.end();
    } catch (thrown) {
      const isCut = this.#isCut && controller.signal.aborted;
      const error = isCut ? errorAbout(schema, 'UNAVAILABLE', 'was cut off: its server is closing') : thrown;
      const told = toWireError(error, this.log);
      if (call.destroyed) return;
      if (hasBegun && asides.includes('error'))
        return void call.write(packAside({ error: told }), () => call.end());
      const failure = toStatus(
        told,
        this.log,
        told.code === 'INVALID_INPUT' ? fieldPathsOf(file, route, input) : undefined,
      );
      call.emit('error', { ...failure, metadata: withVersion(failure.metadata, route) });
    } finally {
      call.off('cancelled', cancel);
      this.#streams.delete(controller);
    }
  }
}

function withVersion(metadata: Metadata, { schema }: Route): Metadata {
  metadata.set(VERSION_HEADER, schema.version);
  return metadata;
}

/** An rpc passes to the next major version when the last one leaves, which a caller of that one must not miss. */
function refuseOtherLine({ schema }: Route, { metadata }: ServerCall): void {
  const wanted = normalizeVersion(textIn(metadata, VERSION_HEADER) ?? '');
  if (wanted !== undefined && caretLine(wanted) !== caretLine(schema.version))
    throw errorAbout(schema, 'NOT_FOUND', `has replaced version ${shorten(wanted)}`);
}
