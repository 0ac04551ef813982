import { isThenable } from '../model/built-ins.ts';
import type { PluginError } from '../model/error.ts';
import type { Catalog } from './catalog.ts';
import { Context } from '../call/context.ts';
import { errorAbout, labelOf, pluginFailure } from '../call/errors.ts';
import type { Registration } from './registration.ts';
import type { PluginContext, PluginHandle, PluginObject, RegisteredMeta } from '../plugin/types.ts';
import { relay } from '../plugin/relay.ts';

/** How an old version is served by a newer one. A bridge is a plugin that calls another, so it sends and gets maps. */
export interface Bridge<Target, OldInput, OldOutput, NewInput, NewOutput> {
  /** A spec, or a handle, which stands for its caret range and brings its types along. */
  readonly to: Target;
  /** From the old version's checked input to a map for the new. */
  readonly input: (input: OldInput, context: PluginContext) => NewInput | PromiseLike<NewInput>;
  /** From the new version's result to the old version's. */
  readonly output: (output: NewOutput, input: OldInput) => OldOutput | PromiseLike<OldOutput>;
}

export type LooseBridge = Bridge<string | PluginHandle<never>, unknown, unknown, unknown, unknown>;

export function targetOf(meta: RegisteredMeta, bridge: LooseBridge): string {
  const { to, input, output } = bridge ?? {};
  const spec = typeof to === 'object' && to?.meta ? `${to.meta.name}@^${to.meta.version}` : to;
  if (typeof spec === 'string' && typeof input === 'function' && typeof output === 'function') return spec;
  throw errorAbout(
    meta,
    'INVALID_SCHEMA',
    'is not a bridge: it needs `to`, and the functions `input` and `output`',
  );
}

/** The target's errors pass through, and name the version that raised them. A mapping's are the bridge's own. */
export function bridgePlugin(bridge: LooseBridge, target: string): PluginObject<unknown, unknown> {
  return relay('values', {
    execute(input, context) {
      const fail = (thrown: unknown): never => {
        throw pluginFailure(context.meta, thrown);
      };
      function mapped(mapping: () => unknown, next: (value: unknown) => unknown): unknown {
        let value: unknown;
        try {
          value = mapping();
        } catch (thrown) {
          fail(thrown);
        }
        return isThenable(value) ? Promise.resolve(value).then(next, fail) : next(value);
      }
      const back = (output: unknown): unknown =>
        mapped(
          () => bridge.output(output, input),
          (value) => value,
        );
      async function* eachBack(chunks: AsyncIterable<unknown>): AsyncGenerator<unknown> {
        for await (const chunk of chunks) yield back(chunk);
      }
      return mapped(
        () => bridge.input(input, context),
        (map) => {
          const result = Context.crossBridge(context, target, map);
          if (context.meta.stream) return eachBack(result as AsyncIterable<unknown>);
          return result instanceof Promise ? result.then(back) : back(result);
        },
      );
    },
  });
}

/** What is wrong with the way from a bridge: it ends nowhere (`NOT_FOUND`), or never (`INVALID_SCHEMA`). */
export function routeProblem(catalog: Catalog, start: Registration): PluginError | undefined {
  const route = [start];
  for (let spec = start.bridgesTo; spec !== undefined; spec = route.at(-1)?.bridgesTo) {
    const next = catalog.find(spec);
    if (!next)
      return errorAbout(start.meta, 'NOT_FOUND', `bridges to nothing. ${catalog.miss(spec).message}`);
    if (route.includes(next)) {
      const loop = [...route, next].map(({ meta }) => labelOf(meta)).join(' → ');
      return errorAbout(start.meta, 'INVALID_SCHEMA', `leads to a loop of bridges: ${loop}`);
    }
    route.push(next);
  }
  return undefined;
}
