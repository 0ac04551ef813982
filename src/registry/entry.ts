import { foreignSchema, toConverter, toInputConverter } from '../formats/sources.ts';
import { ALL_READERS } from '../formats/type-source.ts';
import type { Converter } from '../engine/converter.ts';
import type { Settings } from '../engine/options.ts';
import { chain, Unconverted, type Convert } from '../engine/outcome.ts';
import { messageOf, PluginError } from '../model/error.ts';
import { errorAbout, forwardedFailure, pluginFailure } from '../call/errors.ts';
import { OutputCheck } from './output-check.ts';
import type { Plugin, PluginFunction, RegisteredMeta } from '../plugin/types.ts';
import { FORWARDS, type Forwards } from '../plugin/relay.ts';

/** A plugin with its adapters, ready to be registered. */
export interface Prepared {
  readonly meta: RegisteredMeta;
  readonly plugin: Plugin;
  readonly fromMap: Convert;
  readonly execute: PluginFunction<unknown, unknown>;
  readonly toMap: Convert;
  readonly outputs: OutputCheck;
  readonly failure: (meta: RegisteredMeta, thrown: unknown) => PluginError;
}

function mapChecker(converter: Converter, toMap: Convert): Convert {
  return converter.oneWay ? toMap : chain(converter.create('fromMap'), toMap);
}

/** Throws `INVALID_SCHEMA` if a type cannot be compiled. */
export function prepare(meta: RegisteredMeta, plugin: Plugin, settings: Settings): Prepared {
  function onSide<Made>(side: 'input' | 'output', make: () => Made): Made {
    try {
      return make();
    } catch (cause) {
      const issues = cause instanceof PluginError ? cause.issues : [];
      throw errorAbout(meta, 'INVALID_SCHEMA', `has an unusable ${side}: ${messageOf(cause)}`, {
        issues,
        cause,
      });
    }
  }
  const forwards = (plugin as { [FORWARDS]?: Forwards })[FORWARDS];

  const fromMap = onSide('input', (): Convert => {
    const input = toInputConverter(meta.input, settings, ALL_READERS);
    const read = input.create('fromMap');
    if (forwards !== 'maps') return read;
    // A map travels as it came where its value cannot be written back: another library's schema may only run
    // forwards, and the variants of an exclusive union may overlap on the plugin's side alone.
    if (foreignSchema(meta.input)) return (map) => chain(read, () => input.repair?.(map) ?? map)(map);
    const write = input.create('toMap');
    return (map) => {
      const value = read(map);
      if (value instanceof Unconverted) return value;
      const written = write(value);
      return written instanceof Unconverted ? (input.repair?.(map) ?? map) : written;
    };
  });
  const output = onSide('output', () => toConverter(meta.output, settings, ALL_READERS));
  const write = onSide('output', () => output.create('toMap'));

  return {
    meta,
    plugin,
    fromMap,
    execute: (typeof plugin === 'function' ? plugin : plugin.execute.bind(plugin)) as Prepared['execute'],
    toMap: forwards === 'maps' ? mapChecker(output, write) : write,
    outputs: new OutputCheck(() => mapChecker(output, write), output.oneWay === true),
    failure: forwards ? forwardedFailure : pluginFailure,
  };
}
