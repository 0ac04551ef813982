// All that can be found wrong with one plugin by itself is found here, before the registry changes.
import { parseRange } from '../model/range.ts';
import { readConversions, type Conversions, type Toolkit } from '../call/conversions.ts';
import { errorAbout, forwardedFailure, pluginFailure } from '../call/errors.ts';
import type { PluginError } from '../model/error.ts';
import { quote } from '../model/issue.ts';
import { splitSpec } from '../model/version.ts';
import { FORWARDS, type Forwards } from '../plugin/relay.ts';
import type { Plugin, PluginFunction, RegisteredMeta } from '../plugin/types.ts';
import { readConfig, type Config } from './config.ts';

/** A plugin as a host hands it in. */
export interface Offer {
  readonly meta: RegisteredMeta;
  readonly plugin: Plugin;
  readonly config?: unknown;
  /** The name that `as` gave it, which its meta has too. */
  readonly alias?: string | undefined;
  /** The spec that a bridge leads to. */
  readonly bridgesTo?: string;
}

/** A plugin with its checks and its config, ready to be registered. */
export interface Prepared extends Offer {
  readonly config: Config;
  readonly conversions: () => Conversions;
  readonly execute: PluginFunction<unknown, unknown>;
  readonly failure: (thrown: unknown) => PluginError;
}

/** Throws `INVALID_SCHEMA` or `INVALID_CONFIG`. */
export function prepare(offer: Offer, toolkit: Toolkit, isLazy: boolean): Prepared {
  const { meta, plugin } = offer;
  for (const spec of [meta.implements ?? [], meta.requires ?? []].flat()) {
    const { range } = splitSpec(spec);
    if (range !== undefined && !parseRange(range))
      throw errorAbout(
        meta,
        'INVALID_SCHEMA',
        `names ${quote(spec)}, but ${quote(range)} is not a version range`,
      );
  }
  const forwards = (plugin as { [FORWARDS]?: Forwards })[FORWARDS];
  const conversions = readConversions(meta, forwards, toolkit, isLazy);
  const config = readConfig(meta, offer.config, toolkit);
  return {
    ...offer,
    config,
    conversions,
    execute: (typeof plugin === 'function' ? plugin : plugin.execute.bind(plugin)) as Prepared['execute'],
    failure(thrown) {
      const error = (forwards ? forwardedFailure : pluginFailure)(meta, thrown);
      return config.secrets?.clean(error) ?? error;
    },
  };
}
