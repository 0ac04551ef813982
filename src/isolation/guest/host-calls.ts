// The calls that a guest makes to the host's plugins.
import type { Call } from '../../call/target.ts';
import { messageOf, PluginError } from '../../model/error.ts';
import { quote } from '../../model/issue.ts';
import { splitSpec } from '../../model/version.ts';
import type { CallOptions, PluginContext } from '../../plugin/types.ts';
import { covers, keyOf, type Catalog } from '../../registry/catalog.ts';
import { toWireError } from '../../remote/errors.ts';
import { isRecord, type Members } from '../../values/objects.ts';
import { INVALID_PARAMS } from '../protocol/errors.ts';
import type { Id, Peer } from '../protocol/peer.ts';
import type { Carrier } from './carrier.ts';
import type { Job } from './job.ts';
import type { Policy } from './options.ts';

const MAX_AT_ONCE = 1000;

/** The calls, to any guest, that have made one of their own. */
const callers = new WeakSet<Call>();

/** Whether some guest waits for this call. */
export function isFromGuest(call: Call): boolean {
  for (let outer = call.parent; outer; outer = outer.parent) if (callers.has(outer)) return true;
  return false;
}

/** The spec to call, if `allow` lets the guest. The refusal says nothing of what the host has. */
function permitted(
  spec: string,
  allow: readonly string[] | undefined,
  catalog: Pick<Catalog, 'find'>,
): string {
  if (!allow) return spec;
  const { name, range } = splitSpec(spec);
  const entries = allow.filter((entry) => keyOf(splitSpec(entry).name) === keyOf(name));
  for (const wanted of range === undefined ? [spec, ...entries] : [spec]) {
    const meta = catalog.find(wanted)?.meta;
    if (meta && entries.some((entry) => covers(entry, meta))) return `${meta.name}@${meta.version}`;
  }
  const problem =
    entries.length > 0
      ? `This guest is not allowed to call any version that matches ${quote(spec)}`
      : `This guest is not allowed to call ${quote(spec)}: the host has not listed it in "allow"`;
  throw new PluginError('NOT_FOUND', problem);
}

export class HostCalls {
  readonly #running = new Map<Id, AbortController>();
  readonly #peer: Peer;
  readonly #carrier: Carrier;
  readonly #policy: Policy;
  readonly #catalog: Pick<Catalog, 'find'>;

  constructor(peer: Peer, carrier: Carrier, policy: Policy, catalog: Pick<Catalog, 'find'>) {
    this.#peer = peer;
    this.#carrier = carrier;
    this.#policy = policy;
    this.#catalog = catalog;
  }

  /** For a call under way. */
  async serveFor(job: Job, params: Members, id: Id): Promise<void> {
    callers.add(job.call);
    if (job.asks++ === 0) job.askedAt = performance.now();
    await job.scope.runInAsyncScope(this.serve, this, job.context, params, id);
    job.asks--;
  }

  async serve(from: Partial<PluginContext>, params: Members, id: Id): Promise<void> {
    const peer = this.#peer;
    if (typeof params.spec !== 'string') return peer.refuse(id, INVALID_PARAMS, '"spec" must be a string');
    if (this.#running.has(id)) return peer.refuse(id, INVALID_PARAMS, 'This id is in use');
    const controller = new AbortController();
    this.#running.set(id, controller);
    try {
      await this.#call(from, params, id, controller.signal);
    } catch (error) {
      // What a plugin did not mean to say may hold the host's secrets.
      if (this.#carrier.trust !== 'none') return peer.fail(id, error);
      const json = toWireError(error, this.#policy.onError);
      peer.fail(id, Object.assign(new PluginError(json.code, json.message, json), { stack: undefined }));
    } finally {
      this.#running.delete(id);
    }
  }

  async #call(from: Partial<PluginContext>, params: Members, id: Id, signal: AbortSignal): Promise<void> {
    const peer = this.#peer;
    const { input, values } = params;
    if (this.#running.size > MAX_AT_ONCE)
      throw new PluginError('UNAVAILABLE', `A guest may have ${MAX_AT_ONCE} calls to the host under way`);
    const spec = permitted(params.spec as string, this.#policy.allow, this.#catalog);
    // The host's plugins take `values` for the host's word on who is calling.
    if (values !== undefined && (this.#carrier.trust === 'none' || !isRecord(values)))
      throw new PluginError('INVALID_INPUT', 'This guest cannot give "values" to a plugin of the host');
    const options: CallOptions = {
      signal,
      values,
      ...this.#limitsOf(params),
      ...(params.progress === true && { onProgress: peer.progress.bind(peer, id) }),
    };
    const unsendable = (why: string): PluginError =>
      new PluginError(
        'INVALID_OUTPUT',
        `${spec} gave a result that cannot pass to a ${this.#carrier.noun}: ${why}`,
      );
    if (params.stream === true) {
      if (!from.stream) throw new PluginError('UNAVAILABLE', 'A guest can stream only during a call');
      await peer.sendChunks(id, from.stream(spec, input, options), unsendable);
      return peer.answer(id, null);
    }
    const output = await from.invoke?.(spec, input, options);
    try {
      peer.answer(id, output);
    } catch (error) {
      throw unsendable(messageOf(error));
    }
  }

  /** The registry refuses what is not a number. A stranger may shorten a plugin's time limit, but not lift it. */
  #limitsOf(params: Members): CallOptions {
    const [timeoutMs, deadline] = [params.timeoutMs ?? undefined, params.deadline ?? undefined] as (
      number | undefined
    )[];
    if (this.#carrier.trust !== 'none' || typeof timeoutMs !== 'number') return { timeoutMs, deadline };
    return { deadline: Math.min(deadline ?? Infinity, Date.now() + timeoutMs) };
  }

  cancel(id: unknown): void {
    this.#running.get(id as Id)?.abort();
  }

  cancelAll(): void {
    for (const controller of this.#running.values()) controller.abort();
  }
}
