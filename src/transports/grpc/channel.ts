// The connection to one server.
import * as grpc from '@grpc/grpc-js';
import { messageOf } from '../../model/error.ts';
import { optionError } from '../../model/options.ts';
import { limitOption } from '../../remote/options.ts';
import { isLoopback } from '../http/guard.ts';
import { sendable } from './deadlines.ts';
import { asBytes } from './messages.ts';
import { messageLimitOf, type ConnectGrpcOptions } from './options.ts';

export interface Extras {
  readonly signal?: AbortSignal;
  readonly deadline?: number;
  /** Added to the connection's metadata. */
  readonly headers?: Readonly<Record<string, string>>;
}

/** A status, and whether response headers came before it. */
export type Failure = grpc.ServiceError & { readonly hadHeaders?: boolean };

/** Cancels a call when its signal fires, and notes its headers on its error. */
function watch(
  call: grpc.ClientUnaryCall | grpc.ClientReadableStream<Buffer>,
  signal: AbortSignal | undefined,
): (error: unknown) => Failure {
  let hadHeaders = false;
  const cancel = (): void => call.cancel();
  call.on('metadata', () => (hadHeaders = true));
  call.on('status', () => signal?.removeEventListener('abort', cancel));
  signal?.addEventListener('abort', cancel);
  return (error: unknown): Failure => Object.assign(error as grpc.ServiceError, { hadHeaders });
}

function toMetadata(entries: ConnectGrpcOptions['metadata'] = {}): grpc.Metadata {
  const metadata = new grpc.Metadata();
  for (const [key, value] of Object.entries(entries)) {
    try {
      metadata.set(key, value);
    } catch {
      // The library's message would quote the value, which may be a secret.
      throw optionError('metadata', 'printable ASCII under keys of letters, digits, "_", "-" and "."', key);
    }
  }
  return metadata;
}

export class Channel {
  readonly #client: grpc.Client;
  readonly #metadata: grpc.Metadata;
  readonly #timeoutMs: number;

  constructor(options: ConnectGrpcOptions) {
    const { address, credentials = grpc.credentials.createInsecure() } = options;
    this.#metadata = toMetadata(options.metadata);
    this.#timeoutMs = limitOption('timeoutMs', options.timeoutMs, 30_000);
    if (!(credentials instanceof grpc.ChannelCredentials))
      throw optionError('credentials', 'ChannelCredentials of @grpc/grpc-js', credentials);
    const settings = {
      'grpc.max_receive_message_length': messageLimitOf(options),
      // The library would send even a call to this machine through the environment's proxy.
      'grpc.enable_http_proxy': Number(!isLoopback(address.replace(/:\d+$/, ''))),
    };
    try {
      this.#client = new grpc.Client(address, credentials, settings);
    } catch (cause) {
      throw optionError('address', `host:port (${messageOf(cause)})`, address);
    }
  }

  #settingsOf({
    headers = {},
    deadline = Date.now() + this.#timeoutMs,
  }: Extras): [grpc.Metadata, grpc.CallOptions] {
    const metadata = this.#metadata.clone();
    for (const [key, value] of Object.entries(headers)) metadata.set(key, value);
    return [metadata, { deadline: sendable(deadline) }];
  }

  /** Rejects with a {@link Failure}. */
  call(path: string, request: Buffer, extras: Extras = {}): Promise<Buffer> {
    return new Promise((resolve, reject) => {
      const noted = watch(
        this.#client.makeUnaryRequest(
          path,
          asBytes,
          asBytes,
          request,
          ...this.#settingsOf(extras),
          (error, response) => (error ? reject(noted(error)) : resolve(response ?? Buffer.alloc(0))),
        ),
        extras.signal,
      );
    });
  }

  /** The call starts with the first `next`, and HTTP/2 holds its server to the reader's pace. */
  async *stream(path: string, request: Buffer, extras: Extras): AsyncGenerator<Buffer> {
    const call = this.#client.makeServerStreamRequest(
      path,
      asBytes,
      asBytes,
      request,
      ...this.#settingsOf(extras),
    );
    const noted = watch(call, extras.signal);
    // Cancelling is an error too, which comes when the loop has ended.
    call.on('error', () => undefined);
    try {
      yield* call as AsyncIterable<Buffer>;
    } catch (error) {
      throw noted(error);
    } finally {
      call.cancel();
    }
  }

  /** Sends all requests on one stream, and gives as many responses. */
  async exchange(path: string, requests: readonly Buffer[]): Promise<Buffer[]> {
    const limit = { deadline: sendable(Date.now() + this.#timeoutMs) };
    const stream = this.#client.makeBidiStreamRequest(path, asBytes, asBytes, this.#metadata, limit);
    for (const request of requests) stream.write(request);
    stream.end();
    return (await stream.toArray()) as Buffer[];
  }

  close(): void {
    this.#client.close();
  }
}
