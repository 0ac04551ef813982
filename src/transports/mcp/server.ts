// The SDK's McpServer takes only Zod schemas and checks calls itself, so this stands on its plain Server.
import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import type { Transport } from '@modelcontextprotocol/sdk/shared/transport.js';
import {
  ErrorCode,
  ListToolsRequestSchema,
  McpError,
  type CallToolResult,
  type JSONRPCRequest,
  type Tool,
} from '@modelcontextprotocol/sdk/types.js';
import { PluginError } from '../../model/error.ts';
import { quote } from '../../model/issue.ts';
import { didYouMean } from '../../model/suggest.ts';
import { errorAbout, labelOf, refusal } from '../../call/errors.ts';
import { Activity } from '../../call/activity.ts';
import type { CallOptions } from '../../plugin/types.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { getOwn, isObject } from '../../values/objects.ts';
import { logToStderr, toWireError, type ErrorLog } from '../../remote/errors.ts';
import { TIMEOUT_KEY } from './keys.ts';
import type { McpOptions } from './options.ts';
import { failure, success } from './results.ts';
import { sidesOf, toolTable, toTool, type ToolEntry } from './tools.ts';

const nextTurn = (): Promise<void> => new Promise((resolve) => setTimeout(resolve));

/** One client's view of a registry. */
export class RegistryServer extends Server {
  readonly #registry: PluginRegistry;
  readonly #log: ErrorLog;
  readonly #calls = new Activity();
  #running = 0;
  #table: Map<string, ToolEntry> | undefined;
  #draining: Promise<void> | undefined;

  /** `valuesOf` gives the `context.values` of the request that is being handled. */
  constructor(registry: PluginRegistry, options: McpOptions, valuesOf?: () => CallOptions['values']) {
    const { name = 'plugbound', version = '0.0.0', instructions, log = logToStderr } = options;
    super(
      { name, version },
      {
        instructions,
        capabilities: { tools: { listChanged: true } },
        debouncedNotificationMethods: ['notifications/tools/list_changed'],
      },
    );
    this.#registry = registry;
    this.#log = log;
    this.setRequestHandler(ListToolsRequestSchema, () => ({ tools: this.#list() }));
    // A handler that is set for this method has its arguments and result copied, without any `__proto__` key.
    this.fallbackRequestHandler = async ({ method, params }, { signal }) => {
      if (method !== 'tools/call') throw new McpError(ErrorCode.MethodNotFound, 'Method not found');
      return this.#call(params, { signal, values: valuesOf?.() });
    };
  }

  get isBusy(): boolean {
    return this.#running > 0;
  }

  /** Listens to the registry only while connected, so that the registry keeps no finished session alive. */
  override async connect(transport: Transport): Promise<void> {
    await super.connect(transport);
    const changed = (): void => {
      this.#table = undefined;
      if (this.getClientVersion()) this.sendToolListChanged().catch(this.#log);
    };
    const { onclose } = transport;
    transport.onclose = () => {
      this.#registry.off('register', changed).off('unregister', changed);
      onclose?.();
    };
    this.#table = undefined;
    this.#registry.on('register', changed).on('unregister', changed);
  }

  /** Refuses new calls, answers those under way, and closes, which cancels any that are left. */
  async drain(limitMs: number): Promise<void> {
    // The SDK starts a handler, and sends its answer, a few promise steps later.
    await nextTurn();
    return (this.#draining ??= this.#calls
      .idle(limitMs)
      .then(nextTurn)
      .then(() => this.close()));
  }

  get #tools(): Map<string, ToolEntry> {
    return (this.#table ??= toolTable(this.#registry));
  }

  #list(): Tool[] {
    const listed = [...this.#tools].filter(([, { isListed }]) => isListed);
    return listed.map(([name, { meta }]) => toTool(name, meta, this.#log));
  }

  async #call(params: JSONRPCRequest['params'], options: CallOptions): Promise<CallToolResult> {
    const { name, arguments: args, _meta } = params ?? {};
    const map = args ?? {};
    const timeoutMs = _meta?.[TIMEOUT_KEY];
    if (typeof name !== 'string' || !isObject(map))
      throw new McpError(ErrorCode.InvalidParams, 'A call takes a name, and an object of arguments');
    if (timeoutMs !== undefined && typeof timeoutMs !== 'number')
      throw new McpError(ErrorCode.InvalidParams, `${TIMEOUT_KEY} takes a number of milliseconds`);
    const { meta } = this.#tools.get(name) ?? {};
    if (!meta) {
      const message = `No tool is named ${quote(name)}${didYouMean(name, this.#tools.keys())}`;
      throw new McpError(ErrorCode.InvalidParams, message, new PluginError('NOT_FOUND', message).toJSON());
    }

    const { input, output } = sidesOf(meta, this.#log);
    this.#running++;
    this.#calls.begin();
    try {
      if (this.#draining) throw errorAbout(meta, 'UNAVAILABLE', 'is on a server that is stopping');
      const value = input.wrapper === undefined ? map : getOwn(map, input.wrapper);
      // A type that takes anything would take a forgotten wrapper too, and the arguments would be lost.
      if (value === undefined) throw refusal(meta, 'input', [MISSING_WRAPPER]);
      const deadline = timeoutMs === undefined ? undefined : Date.now() + timeoutMs;
      const result = await this.#registry.invoke(labelOf(meta), value, { ...options, deadline });
      return success(meta, result, output.wrapper);
    } catch (error) {
      return failure(meta, toWireError(error, this.#log), name, input.wrapper);
    } finally {
      this.#running--;
      this.#calls.end();
    }
  }
}

const MISSING_WRAPPER = {
  path: [],
  code: 'missing',
  message: 'is missing: the whole input goes under this key',
  expected: 'the input',
  received: 'nothing',
} as const;
