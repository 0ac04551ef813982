// Answers the requests for tools, whichever SDK and revision bring them.
import { errorAbout, labelOf } from '../../../call/errors.ts';
import { optionError } from '../../../model/options.ts';
import type { CallOptions, Progress } from '../../../plugin/types.ts';
import { Activity } from '../../../call/activity.ts';
import type { PluginRegistry } from '../../../registry/registry.ts';
import { toWireError, type ErrorLog } from '../../../remote/errors.ts';
import { errorLogOf } from '../../../remote/options.ts';
import { reporting } from '../../../remote/progress.ts';
import { repaired, unwrap } from '../../../tools/arguments.ts';
import { inputOf } from '../../../tools/schemas.ts';
import { listedTools, noSuchTool, toolNamed, type Tool } from '../../../tools/table.ts';
import { withinTrace } from '../../../tracing/propagation.ts';
import { isObject, type Members } from '../../../values/objects.ts';
import type { McpOptions } from '../options.ts';
import { Passage } from '../passage.ts';
import { DESCRIBE_KEY, RpcCode, TIMEOUT_KEY } from '../protocol.ts';
import type { Exchange } from '../sdk/server.ts';
import { definitionOf, outputOf } from './definitions.ts';
import { contentResult, dataResult, errorResult } from './results.ts';

export const METHODS = ['tools/list', 'tools/call'];

const nextTurn = (): Promise<void> => new Promise((resolve) => setTimeout(resolve));

/** Both SDKs send the `code` and `data` of whatever a handler throws. */
function rpcError(code: number, message: string, data?: unknown): Error {
  return Object.assign(new Error(message), { code, data });
}

type Reporter = (progress: Progress) => unknown;

function reporterTo({ notify }: Exchange, progressToken: unknown): Reporter | undefined {
  if (typeof progressToken !== 'string' && typeof progressToken !== 'number') return undefined;
  let last = -Infinity;
  return ({ done, total, message }) => {
    // MCP wants each report to be further on than the one before.
    if (!(done > last)) return undefined;
    last = done;
    const params = { progressToken, progress: done, total, message };
    // It fails only where the client has gone.
    return notify({ method: 'notifications/progress', params }).catch(() => undefined);
  };
}

export class ToolService {
  readonly registry: PluginRegistry;
  readonly options: McpOptions;
  readonly log: ErrorLog;
  readonly #valuesOf: (() => CallOptions['values']) | undefined;
  readonly #calls = new Activity();
  #running = 0;
  #draining: Promise<void> | undefined;

  /** `valuesOf` gives the `context.values` of the request that is being handled. */
  constructor(registry: PluginRegistry, options: McpOptions, valuesOf?: () => CallOptions['values']) {
    const { coerce = false } = options;
    if (typeof coerce !== 'boolean') throw optionError('coerce', 'a boolean', coerce);
    this.registry = registry;
    this.options = options;
    this.log = errorLogOf(options);
    this.#valuesOf = valuesOf;
  }

  get isBusy(): boolean {
    return this.#running > 0;
  }

  async answer(method: string, params: Members, exchange: Exchange): Promise<Members> {
    if (!METHODS.includes(method)) throw rpcError(RpcCode.methodNotFound, 'Method not found');
    const notes = isObject(params._meta) ? params._meta : {};
    if (method === 'tools/call') return withinTrace(notes, () => this.#call(params, notes, exchange));
    const describes = notes[DESCRIBE_KEY] === true;
    return { tools: listedTools(this.registry).map((tool) => definitionOf(tool, this.log, describes)) };
  }

  /** Refuses new calls, and waits for the answers to those under way. */
  async drain(limitMs: number): Promise<void> {
    // The SDK starts a handler, and sends its answer, a few promise steps later.
    await nextTurn();
    return (this.#draining ??= this.#calls.idle(limitMs).then(nextTurn));
  }

  async #call({ name, arguments: args }: Members, notes: Members, exchange: Exchange): Promise<Members> {
    const map = args ?? {};
    const { [TIMEOUT_KEY]: timeoutMs, progressToken } = notes;
    if (typeof name !== 'string' || !isObject(map))
      throw rpcError(RpcCode.invalidParams, 'A call needs the name of a tool, and an object of arguments');
    if (timeoutMs !== undefined && typeof timeoutMs !== 'number')
      throw rpcError(RpcCode.invalidParams, `${TIMEOUT_KEY} takes a number of milliseconds`);
    const tool = toolNamed(this.registry, name);
    if (!tool) {
      const error = noSuchTool(name, listedTools(this.registry));
      throw rpcError(RpcCode.invalidParams, error.message, error.toJSON());
    }
    this.#running++;
    this.#calls.begin();
    try {
      const deadline = timeoutMs === undefined ? undefined : Date.now() + timeoutMs;
      const options = { signal: exchange.signal, values: this.#valuesOf?.(), deadline };
      const report = reporterTo(exchange, progressToken);
      if (!report) return await this.#run(tool, map, options);
      return await reporting((onProgress) => this.#run(tool, map, { ...options, onProgress }), report);
    } finally {
      this.#running--;
      this.#calls.end();
    }
  }

  async #run(tool: Tool, args: Members, options: CallOptions): Promise<Members> {
    const { meta } = tool;
    const { wrapper } = inputOf(meta, this.log);
    try {
      if (this.#draining) throw errorAbout(meta, 'UNAVAILABLE', 'is unavailable: its server is closing');
      const sent = unwrap(meta, args, wrapper);
      const input = this.options.coerce ? await repaired(this.registry, meta, sent) : sent;
      const passage = Passage.for(meta, options.values);
      const values = passage?.values ?? options.values;
      const output = await this.registry.invoke(labelOf(meta), input, { ...options, values });
      const side = outputOf(meta, this.log);
      if (side === 'content') return contentResult(meta, output);
      const content = passage?.contentOf(output);
      return { ...dataResult(meta, output, side.wrapper), ...(content && { content }) };
    } catch (error) {
      return errorResult(tool, toWireError(error, this.log), wrapper);
    }
  }
}
