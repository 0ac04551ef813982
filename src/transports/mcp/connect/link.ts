// The way to one MCP server, across its sessions.
import type { RequestOptions, Tool } from '@modelcontextprotocol/client';
import type { Members } from '../../../values/objects.ts';
import { failureOf, type Peer } from '../sdk/client.ts';
import { Session } from './session.ts';

/** A server that has forgotten a session should answer 404. Many answer 400, which may also be the request's fault. */
async function hasEnded(session: Session, error: unknown): Promise<boolean> {
  const failure = failureOf(error);
  if (failure.kind !== 'status') return false;
  if (failure.code !== 400) return failure.code === 404;
  return (await session.probe())?.kind === 'status';
}

export class Link {
  /** None for a client that was passed in, which is neither renewed nor closed. */
  readonly #dial: (() => Promise<Peer>) | undefined;
  /** For each session that has ended, the one that takes over. */
  readonly #successors = new WeakMap<Session, Promise<Session>>();
  #session: Session;
  #onChange: () => void = () => undefined;

  constructor(peer: Peer, dial?: () => Promise<Peer>) {
    this.#session = new Session(peer);
    this.#dial = dial;
  }

  get peer(): Peer {
    return this.#session.peer;
  }

  /** `onChange` is called whenever the server's tools may have changed. */
  watch(onChange: () => void): Promise<void> {
    this.#onChange = onChange;
    return this.#session.watch(onChange);
  }

  list(params: Members): Promise<Members> {
    return this.#send((session) => session.list(params));
  }

  call(tool: Tool, args: Members, options: RequestOptions): Promise<Members> {
    return this.#send((session) => session.call(tool, args, options), this.#onChange);
  }

  async close(): Promise<void> {
    await this.#successors.get(this.#session)?.catch(() => undefined);
    await (this.#dial ? this.#session.close() : this.#session.release());
  }

  async #send(request: (session: Session) => Promise<Members>, onRenewed?: () => void): Promise<Members> {
    const session = this.#session;
    try {
      return await request(session);
    } catch (error) {
      if (!this.#dial || !(await hasEnded(session, error))) throw error;
      // The server has not run the request, so it is safe to send again.
      const successor = this.#successors.get(session) ?? this.#renew(session, this.#dial);
      this.#successors.set(session, successor);
      const next = await successor;
      onRenewed?.();
      return request(next);
    }
  }

  async #renew(old: Session, dial: () => Promise<Peer>): Promise<Session> {
    const peer = await dial().catch((error: unknown) => {
      this.#successors.delete(old);
      throw error;
    });
    const session = (this.#session = new Session(peer));
    void old.requests.idle().then(() => old.close());
    await session.watch(this.#onChange);
    return session;
  }
}
