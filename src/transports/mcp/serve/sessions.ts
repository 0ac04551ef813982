// HTTP in the revisions before 2026-07-28. Without a session, a client would hear of no change and could cancel no call.
import type { RequestId, WebStandardStreamableHTTPServerTransport } from '@modelcontextprotocol/server';
import { PluginError } from '../../../model/error.ts';
import { isObject } from '../../../values/objects.ts';
import { RpcCode } from '../protocol.ts';
import type { ServerSdk } from '../sdk/server.ts';
import { announcingServer } from './server.ts';
import type { ToolService } from './service.ts';

interface Session {
  readonly service: ToolService;
  readonly transport: WebStandardStreamableHTTPServerTransport;
}

export function errorResponse(status: number, code: number, message: string): Response {
  return Response.json({ jsonrpc: '2.0', id: null, error: { code, message } }, { status });
}

export const stopping = (): PluginError => new PluginError('UNAVAILABLE', 'The server is closing');

/** The SDK sends nothing for a cancelled call, which would hold its connection for as long as the session lasts. */
function endCancelledStreams(transport: Session['transport']): void {
  transport.onmessage = (message) => {
    if (!('method' in message) || message.method !== 'notifications/cancelled') return;
    const id = message.params?.requestId as RequestId;
    const error = { code: RpcCode.connectionClosed, message: 'The call was cancelled' };
    // It fails where the call has been answered already.
    transport.send({ jsonrpc: '2.0', id, error }).catch(() => undefined);
  };
}

export class Sessions {
  readonly #sdk: ServerSdk;
  readonly #newService: () => ToolService;
  readonly #limit: number;
  /** The one that has been quiet for longest comes first. */
  readonly #byId = new Map<string, Session>();
  #isClosing = false;

  constructor(sdk: ServerSdk, newService: () => ToolService, limit: number) {
    this.#sdk = sdk;
    this.#newService = newService;
    this.#limit = limit;
  }

  async handle(request: Request, parsedBody: unknown): Promise<Response> {
    const id = request.headers.get('mcp-session-id');
    if (id === null) return this.#begin(request, parsedBody);
    const session = this.#byId.get(id);
    if (!session)
      return errorResponse(404, RpcCode.invalidRequest, 'The session has ended: initialize again');
    this.#byId.delete(id);
    this.#byId.set(id, session);
    return session.transport.handleRequest(request, { parsedBody });
  }

  async close(drainMs: number): Promise<void> {
    this.#isClosing = true;
    const end = ({ service, transport }: Session): Promise<void> =>
      service.drain(drainMs).then(() => transport.close());
    await Promise.all([...this.#byId.values()].map(end));
  }

  #makeRoom(): boolean {
    if (this.#byId.size < this.#limit) return true;
    const quiet = [...this.#byId.values()].find(({ service }) => !service.isBusy);
    quiet?.transport.close().catch(quiet.service.log);
    return quiet !== undefined;
  }

  async #begin(request: Request, parsedBody: unknown): Promise<Response> {
    if (!isObject(parsedBody) || parsedBody.method !== 'initialize')
      return errorResponse(
        400,
        RpcCode.invalidRequest,
        'Initialize first, then send the Mcp-Session-Id header',
      );
    if (this.#isClosing) throw stopping();
    if (!this.#makeRoom())
      throw new PluginError('UNAVAILABLE', `All ${this.#limit} sessions have calls under way`);
    const id = crypto.randomUUID();
    const transport = new this.#sdk.HttpTransport({ sessionIdGenerator: () => id });
    const service = this.#newService();
    this.#byId.set(id, { service, transport });
    transport.onclose = () => this.#byId.delete(id);
    endCancelledStreams(transport);
    await announcingServer(this.#sdk, service).connect(transport);
    const response = await transport.handleRequest(request, { parsedBody });
    if (!response.ok) await transport.close();
    return response;
  }
}
