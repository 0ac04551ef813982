// The server's side of one call.
import { Metadata, status, type sendUnaryData, type ServerUnaryCall, type StatusObject } from '@grpc/grpc-js';
import { shorten } from '../../model/issue.ts';
import { caretLine, normalizeVersion } from '../../model/version.ts';
import { errorAbout, labelOf } from '../../call/errors.ts';
import { settingsOf, type PluginRegistry } from '../../registry/registry.ts';
import type { Route } from '../../formats/proto/write/plan.ts';
import { logToStderr, type ErrorLog } from '../../remote/errors.ts';
import { VERSION_HEADER } from '../http/call.ts';
import { tokenGuard } from '../http/guard.ts';
import { MAX_DELAY_MS } from '../http/options.ts';
import { decode } from './decode.ts';
import { Encoder } from './encode.ts';
import { onSide } from './misfit.ts';
import type { ServeGrpcOptions } from './options.ts';
import { toStatus } from './status.ts';

export type UnaryCall = ServerUnaryCall<Buffer, Buffer>;

/** A client hangs up at its deadline, which is a little before ours. The plugin should hear of a timeout then. */
const DEADLINE_SLACK_MS = 50;

const UNAUTHENTICATED = {
  code: status.UNAUTHENTICATED,
  details: 'Send the metadata "authorization: Bearer <token>"',
};

export class Answerer {
  readonly log: ErrorLog;
  readonly #registry: PluginRegistry;
  readonly #encoder: Encoder;
  readonly #values: ServeGrpcOptions['values'];
  readonly #guard: ReturnType<typeof tokenGuard>;

  constructor(registry: PluginRegistry, options: ServeGrpcOptions) {
    this.log = options.log ?? logToStderr;
    this.#registry = registry;
    this.#encoder = new Encoder(settingsOf(registry));
    this.#values = options.values;
    this.#guard = tokenGuard(options.token ?? process.env.PLUGBOUND_TOKEN);
  }

  /** The status for a caller without the token. */
  refusalOf({ metadata }: { metadata: Metadata }): Partial<StatusObject> | undefined {
    const headers = { get: (name: string) => metadata.get(name)[0]?.toString() ?? null };
    return this.#guard({ headers } as Request) && UNAUTHENTICATED;
  }

  answer(route: Route, call: UnaryCall, reply: sendUnaryData<Buffer>): void {
    const refusal = this.refusalOf(call);
    if (refusal) return reply(refusal);
    const limit = Number(call.getDeadline());
    const deadline = limit - Date.now() < MAX_DELAY_MS ? limit : undefined;
    const controller = new AbortController();
    const cancel = (): void => {
      if (limit - Date.now() > DEADLINE_SLACK_MS) controller.abort();
    };
    // The library also says "cancelled" of a call that has ended well.
    call.once('cancelled', cancel);
    const headers = new Metadata();
    headers.set(VERSION_HEADER, route.schema.version);
    call.sendMetadata(headers);
    this.#run(route, call, controller.signal, deadline)
      .finally(() => call.off('cancelled', cancel))
      .then(
        (bytes) => reply(null, bytes),
        (error: unknown) => reply(toStatus(error, this.log)),
      )
      .catch(this.log);
  }

  async #run(
    { schema, request, response }: Route,
    call: UnaryCall,
    signal: AbortSignal,
    deadline: number | undefined,
  ): Promise<Buffer> {
    // An rpc passes to the next major version when the last one leaves, which a caller of that one must not miss.
    const wanted = normalizeVersion(String(call.metadata.get(VERSION_HEADER)[0] ?? ''));
    if (wanted !== undefined && caretLine(wanted) !== caretLine(schema.version))
      throw errorAbout(schema, 'NOT_FOUND', `has taken the place of version ${shorten(wanted)}`);
    const input = onSide(schema, 'input', () => decode(request, call.request));
    const values = this.#values && (await this.#values(call.metadata));
    const output = await this.#registry.invoke(labelOf(schema), input, { signal, deadline, values });
    return onSide(schema, 'output', () => this.#encoder.encode(response, output));
  }
}
