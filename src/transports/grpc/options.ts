import type { ChannelCredentials, Metadata, ServerCredentials } from '@grpc/grpc-js';
import type { PluginMeta } from '../../formats/infer.ts';
import { optionError } from '../../model/options.ts';
import type { CallOptions } from '../../plugin/types.ts';
import type { ChoiceOptions, Connection } from '../../remote/connection.ts';
import { limitOption, type ReportingOptions } from '../../remote/options.ts';

/** The options of {@link serveGrpc}. */
export interface ServeGrpcOptions extends ReportingOptions {
  /** Default 0, which takes a free port. */
  readonly port?: number;
  /** The address to bind to. Default `127.0.0.1`. */
  readonly host?: string;
  /** The text of the committed .proto, whose names and numbers are served. It must cover every plugin. */
  readonly proto?: string;
  /** Default: that of `proto`, else `plugins.v1`. */
  readonly package?: string;
  /** For TLS. Default: plain text. */
  readonly credentials?: ServerCredentials;
  /** All but health checks must then carry `authorization: Bearer <token>`. Default: `PLUGBOUND_TOKEN`, if set. */
  readonly token?: string;
  /** Gives a call its `context.values`, such as the user that it stands for. */
  readonly values?: (metadata: Metadata) => CallOptions['values'] | PromiseLike<CallOptions['values']>;
  /** The largest request. Default 4 MiB. */
  readonly maxMessageBytes?: number;
  /** How long `close` waits for calls under way before it cancels them. Default 10,000. */
  readonly drainMs?: number;
}

/** A listening server. */
export interface GrpcServer extends AsyncDisposable {
  /** `host:port` */
  readonly address: string;
  readonly port: number;
  /** The .proto of what is served at this moment. */
  readonly proto: string;
  /** Stops listening, and resolves when the calls under way have been answered. The registry stays open. */
  close(): Promise<void>;
}

/** The options of {@link connectGrpc}. */
export interface ConnectGrpcOptions extends ChoiceOptions {
  /** `host:port`, or any other target that gRPC resolves. */
  readonly address: string;
  /** For TLS. Default: plain text. */
  readonly credentials?: ChannelCredentials;
  /** Sent with every call: `{ authorization: 'Bearer …' }`. */
  readonly metadata?: Readonly<Record<string, string>>;
  /** The text of the service's .proto, or of it and those that it imports. By default the server is asked. */
  readonly proto?: string | readonly string[];
  /** The schemas that `proto` was generated from. The plugins then have their names, versions and rules. */
  readonly schemas?: readonly PluginMeta[];
  /** The version of plugins that are known only by a .proto. Default `0.0.0`. */
  readonly version?: string;
  /** The time limit of connecting, and of calls that have none and do not stream. Default 30,000. */
  readonly timeoutMs?: number;
  /** The largest response. Default 4 MiB. */
  readonly maxMessageBytes?: number;
}

/** A server whose rpcs are registered. */
export type GrpcConnection = Connection;

export const messageLimitOf = ({ maxMessageBytes }: { readonly maxMessageBytes?: number }): number =>
  limitOption('maxMessageBytes', maxMessageBytes, 4 * 1024 * 1024);

/** Each may be left out. An empty one is most likely a setting that failed to arrive. */
export function checkTexts(options: Readonly<Record<string, unknown>>): void {
  for (const [name, value] of Object.entries(options))
    if (value !== undefined && (typeof value !== 'string' || value === ''))
      throw optionError(name, 'text', value);
}

export function checkProto(proto: string | undefined): void {
  checkTexts({ proto });
  if (/^[^\n;]+\.proto$/.test(proto ?? ''))
    throw optionError('proto', "the file's text rather than its path", proto);
}
