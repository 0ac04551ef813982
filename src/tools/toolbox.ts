import { errorAbout, labelOf, refusal } from '../call/errors.ts';
import { listWords } from '../model/describe.ts';
import { messageOf, PluginError } from '../model/error.ts';
import { describeValue } from '../model/issue.ts';
import { optionError, refuseMisspeltOptions } from '../model/options.ts';
import type { CallOptions, RegisteredMeta } from '../plugin/types.ts';
import type { PluginRegistry } from '../registry/registry.ts';
import { toWireError } from '../remote/errors.ts';
import { jsonText } from '../remote/json-text.ts';
import { errorLogOf } from '../remote/options.ts';
import { isObject, type Members } from '../values/objects.ts';
import { repaired, unwrap } from './arguments.ts';
import { explain } from './explain.ts';
import { defineTools } from './providers/define.ts';
import { geminiName, PROVIDERS, wrapperOfOddKeys, type ToolDefinitions } from './providers/shapes.ts';
import { inputOf, type ToolSide } from './schemas.ts';
import { listedTools, noSuchTool, toolNamed, toolTable, type Tool } from './table.ts';

/** The options of {@link createToolbox}. */
export interface ToolboxOptions {
  /** Chooses the plugins that a model is offered, and may call. Default all. */
  readonly filter?: (meta: RegisteredMeta) => unknown;
  /** Gets the errors that a model is not told in full, and hears of tools that cannot be strict. Default `console.error`. */
  readonly onError?: (error: unknown) => void;
}

/** The options of {@link Toolbox.definitions}. */
export interface DefinitionOptions {
  /** Asks the provider to enforce each schema. A tool whose schema it cannot enforce gets `strict: false`. Default false. */
  readonly strict?: boolean;
}

/** How a model's call ended. `text` is what goes back to the model; `error` is for the host alone. */
export type ToolResult =
  | { readonly ok: true; readonly text: string; readonly output: unknown; readonly error?: undefined }
  | { readonly ok: false; readonly text: string; readonly output?: undefined; readonly error: PluginError };

/** A registry as a language model sees it. Its functions need no `this`. */
export interface Toolbox {
  /** The tools of this moment, in a provider's own shape and schema dialect. */
  readonly definitions: <Provider extends keyof ToolDefinitions>(
    provider: Provider,
    options?: DefinitionOptions,
  ) => ToolDefinitions[Provider][];
  /** Runs a model's call, given its arguments or their JSON text, and repairs those whose meaning is clear. Never rejects. */
  readonly call: (name: string, args?: unknown, options?: CallOptions) => Promise<ToolResult>;
}

function readArguments(meta: RegisteredMeta, args: unknown): Members {
  const expected = 'a JSON object';
  const refuse = (received: string): never => {
    const message = `expected ${expected}, received ${received}`;
    throw refusal(meta, 'input', [{ path: [], code: 'type', message, expected, received }]);
  };
  let value = args;
  // Some models encode their arguments twice.
  for (let round = 0; round < 2 && typeof value === 'string'; round++) {
    try {
      value = value.trim() === '' ? undefined : JSON.parse(value);
    } catch (error) {
      refuse(`text that is not JSON (${messageOf(error)})`);
    }
  }
  value ??= {};
  return isObject(value) ? value : refuse(describeValue(value));
}

/** A call does not say which provider's definition it follows, but its keys do. */
function wrapperIn(args: Members, input: ToolSide): string | undefined {
  const [first, ...others] = Object.keys(args);
  return input.wrapper ?? (others.length === 0 && first === wrapperOfOddKeys(input) ? first : undefined);
}

/**
 * Offers a registry's plugins to a language model.
 *
 * @example
 * ```ts
 * const toolbox = createToolbox(registry, { filter: (meta) => meta.tags?.includes('agent') });
 * const reply = await anthropic.messages.create({ ...request, tools: toolbox.definitions('anthropic') });
 * const { ok, text } = await toolbox.call('add', { a: '1', b: 2 });
 * ```
 */
export function createToolbox(registry: PluginRegistry, options: ToolboxOptions = {}): Toolbox {
  refuseMisspeltOptions(options, ['filter', 'onError']);
  const { filter = () => true } = options;
  const log = errorLogOf(options);
  if (typeof filter !== 'function') throw optionError('filter', 'a function', filter);
  const reported = new Set<string>();

  function isOffered({ meta }: Tool): boolean {
    const verdict = filter(meta);
    // A promise would let every plugin through.
    if (verdict instanceof Promise) throw optionError('filter', 'a function that answers at once', verdict);
    return Boolean(verdict);
  }

  function find(name: string): Tool {
    const tool =
      toolNamed(registry, name) ??
      [...toolTable(registry).values()].find((other) => geminiName(other.name) === name);
    if (tool && isOffered(tool)) return tool;
    throw noSuchTool(String(name), listedTools(registry).filter(isOffered));
  }

  function report(error: unknown): void {
    try {
      log(error);
    } catch {
      // The model must get its answer all the same.
    }
  }

  return {
    definitions(provider, settings = {}) {
      if (!Object.hasOwn(PROVIDERS, provider)) {
        const names = Object.keys(PROVIDERS).map((name) => `"${name}"`);
        throw optionError('provider', listWords(names), provider);
      }
      refuseMisspeltOptions(settings, ['strict']);
      const { strict = false } = settings;
      if (typeof strict !== 'boolean') throw optionError('strict', 'a boolean', strict);
      function onLoose(meta: RegisteredMeta, obstacle: string): void {
        const error = errorAbout(
          meta,
          'INVALID_SCHEMA',
          `is not strict for ${provider}: it needs ${obstacle}`,
        );
        if (!reported.has(error.message)) log(error);
        reported.add(error.message);
      }
      return defineTools(listedTools(registry).filter(isOffered), PROVIDERS[provider], {
        strict,
        log,
        onLoose,
      });
    },

    async call(name, args, callOptions) {
      let wrapper: string | undefined;
      try {
        const { meta } = find(name);
        const sent = readArguments(meta, args);
        wrapper = wrapperIn(sent, inputOf(meta, report));
        const map = await repaired(registry, meta, unwrap(meta, sent, wrapper));
        const output = await registry.invoke(labelOf(meta), map, callOptions);
        return { ok: true, text: jsonText(meta, 'output', output), output };
      } catch (cause) {
        const error =
          cause instanceof PluginError
            ? cause
            : new PluginError('PLUGIN_FAILED', `The call failed: ${messageOf(cause)}`, { cause });
        return { ok: false, text: explain(toWireError(error, report), name, wrapper), error };
      }
    },
  };
}
