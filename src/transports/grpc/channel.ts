// The connection to one server.
import * as grpc from '@grpc/grpc-js';
import { optionError } from '../../engine/options.ts';
import { messageOf } from '../../model/error.ts';
import { VERSION_HEADER } from '../http/call.ts';
import { isLoopback } from '../http/guard.ts';
import { limitOption, MAX_DELAY_MS } from '../http/options.ts';
import { asBytes } from './messages.ts';
import { messageLimitOf, type ConnectGrpcOptions } from './options.ts';

interface Extras {
  readonly signal?: AbortSignal;
  readonly deadline?: number;
  /** The version that the caller knows, where the server may know it too. */
  readonly version?: string;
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
    this.#timeoutMs = Math.min(limitOption('timeoutMs', options.timeoutMs, 30_000), MAX_DELAY_MS);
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

  /** Rejects with a ServiceError. */
  call(
    path: string,
    request: Buffer,
    { signal, deadline = Date.now() + this.#timeoutMs, version }: Extras = {},
  ): Promise<Buffer> {
    const metadata = this.#metadata.clone();
    if (version !== undefined) metadata.set(VERSION_HEADER, version);
    return new Promise((resolve, reject) => {
      const cancel = (): void => call.cancel();
      const call = this.#client.makeUnaryRequest(
        path,
        asBytes,
        asBytes,
        request,
        metadata,
        { deadline },
        (error, response) => {
          signal?.removeEventListener('abort', cancel);
          if (error) reject(error);
          else resolve(response ?? Buffer.alloc(0));
        },
      );
      signal?.addEventListener('abort', cancel);
    });
  }

  /** Sends all requests on one stream, and gives as many responses. */
  async exchange(path: string, requests: readonly Buffer[]): Promise<Buffer[]> {
    const limit = { deadline: Date.now() + this.#timeoutMs };
    const stream = this.#client.makeBidiStreamRequest(path, asBytes, asBytes, this.#metadata, limit);
    for (const request of requests) stream.write(request);
    stream.end();
    return (await stream.toArray()) as Buffer[];
  }

  close(): void {
    this.#client.close();
  }
}
