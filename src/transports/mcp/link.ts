// The way to one MCP server, across its sessions.
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';
import {
  StreamableHTTPClientTransport,
  StreamableHTTPError,
} from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import type { RequestOptions } from '@modelcontextprotocol/sdk/shared/protocol.js';
import { ResultSchema, ToolListChangedNotificationSchema } from '@modelcontextprotocol/sdk/types.js';
import { Activity } from '../../call/activity.ts';
import type { Members } from '../../values/objects.ts';

/** A connected client of the SDK, a program that serves on stdio, or the address of a streamable HTTP server. */
export type McpTarget =
  | Client
  | {
      readonly command: string;
      readonly args?: readonly string[];
      /** Added to the few variables that the SDK passes on, such as `PATH` and `HOME`. */
      readonly env?: Readonly<Record<string, string>>;
      readonly cwd?: string;
    }
  | { readonly url: string | URL; readonly headers?: Readonly<Record<string, string>> };

interface Session {
  readonly client: Client;
  readonly requests: Activity;
  /** The session that takes over from this one. */
  next?: Promise<Session> | undefined;
}

/** How long closing waits for a server to confirm the end of its session. */
const FAREWELL_MS = 2000;

/** By shape, since the client may come from another copy of the SDK. */
const isClient = (target: McpTarget): target is Client => 'request' in target;

async function open(target: McpTarget): Promise<Session> {
  if (isClient(target)) return { client: target, requests: new Activity() };
  const client = new Client({ name: 'plugbound', version: '0.0.0' });
  await client.connect(
    'command' in target
      ? new StdioClientTransport({ ...target, args: [...(target.args ?? [])] })
      : new StreamableHTTPClientTransport(new URL(target.url), { requestInit: { headers: target.headers } }),
  );
  return { client, requests: new Activity() };
}

/** With the loosest result schema: the SDK's own checks fail a whole list over one tool, and word errors less exactly. */
function send({ client, requests }: Session, ...[method, params, options]: Message): Promise<Members> {
  requests.begin();
  return client.request({ method, params }, ResultSchema, options).finally(() => requests.end());
}

type Message = [method: 'tools/list' | 'tools/call', params: Members, options?: RequestOptions];

export class Link {
  readonly #target: McpTarget;
  #session: Session;
  #onChange: () => void = () => undefined;

  static async to(target: McpTarget): Promise<Link> {
    return new Link(target, await open(target));
  }

  private constructor(target: McpTarget, session: Session) {
    this.#target = target;
    this.#session = session;
  }

  get client(): Client {
    return this.#session.client;
  }

  /** `onChange` is called whenever the server's tools may have changed. */
  watch(onChange: () => void): void {
    this.#onChange = onChange;
    this.client.setNotificationHandler(ToolListChangedNotificationSchema, onChange);
  }

  async request(...message: Message): Promise<Members> {
    const session = this.#session;
    try {
      return await send(session, ...message);
    } catch (error) {
      // A 404 says that the server has forgotten the session, and so has not run the request.
      const hasEnded = error instanceof StreamableHTTPError && error.code === 404;
      if (!hasEnded || isClient(this.#target)) throw error;
      const next = await (session.next ??= this.#renew(session));
      if (message[0] === 'tools/call') this.#onChange();
      return send(next, ...message);
    }
  }

  async #renew(old: Session): Promise<Session> {
    this.#session = await open(this.#target).catch((error: unknown) => {
      old.next = undefined;
      throw error;
    });
    void old.requests.idle().then(() => old.client.close());
    this.watch(this.#onChange);
    return this.#session;
  }

  async close(): Promise<void> {
    if (isClient(this.#target)) return;
    await this.#session.next?.catch(() => undefined);
    const { client } = this;
    if (client.transport instanceof StreamableHTTPClientTransport) {
      const timer = setTimeout(() => void client.close(), FAREWELL_MS);
      await client.transport.terminateSession().catch(() => undefined);
      clearTimeout(timer);
    }
    await client.close();
  }
}
