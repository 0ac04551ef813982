// The checks on both sides of a plugin.
import type { Converter } from '../engine/converter.ts';
import { mapSideOf } from '../engine/map-side.ts';
import type { Settings } from '../engine/options.ts';
import { chain, Unconverted, type Convert } from '../engine/outcome.ts';
import { matcherOf } from '../engine/patterns.ts';
import type { TypeSource } from '../formats/infer.ts';
import { toConverter, toInputConverter, type Readers } from '../formats/sources.ts';
import { ANY } from '../model/common.ts';
import { messageOf, PluginError } from '../model/error.ts';
import { reachable } from '../model/graph.ts';
import type { Forwards } from '../plugin/relay.ts';
import type { RegisteredMeta } from '../plugin/types.ts';
import { errorAbout } from './errors.ts';
import { OutputCheck } from './output-check.ts';

export interface Conversions {
  readonly fromMap: Convert;
  readonly toMap: Convert;
  /** For an output that is a map already. */
  readonly outputs: OutputCheck;
}

/** How a registry reads and runs types. */
export interface Toolkit {
  readonly settings: Settings;
  readonly readers: Readers;
}

/** Throws `INVALID_SCHEMA`, naming the plugin and the side, where `make` fails. */
export function onSide<Made>(meta: RegisteredMeta, side: string, make: () => Made): Made {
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

/** From a map to the checked map. */
export function mapCheckOf(
  converter: Converter,
  { settings, readers }: Toolkit,
  make = toConverter,
): Convert {
  if (converter.type) return make(mapSideOf(converter.type), settings, readers).create('fromMap');
  const write = converter.create('toMap');
  return converter.oneWay || converter.isRepeatable ? write : chain(converter.create('fromMap'), write);
}

/** From a caller's map to the map to send on. Another library's schema may only run forwards, so there it travels as it came. */
export function forwardingCheckOf(converter: Converter, toolkit: Toolkit): Convert {
  // A type that is only described here refuses nothing, so its repair cannot wait for a refusal.
  if (converter.type && !(converter.repair && converter.type === ANY)) {
    const [read, check] = [converter.create('fromMap'), mapCheckOf(converter, toolkit, toInputConverter)];
    return (map) => {
      const value = read(map);
      return value instanceof Unconverted ? value : check(map);
    };
  }
  const read = converter.create('fromMap');
  return (map) => chain(read, () => converter.repair?.(map) ?? map)(map);
}

export function outputCheckOf(converter: Converter, toolkit: Toolkit): OutputCheck {
  return new OutputCheck(converter, () => mapCheckOf(converter, toolkit));
}

/** Reads a plugin's types, or throws `INVALID_SCHEMA`. What it gives compiles them, once. */
export function readConversions(
  meta: RegisteredMeta,
  forwards: Forwards | undefined,
  toolkit: Toolkit,
  isLazy: boolean,
): () => Conversions {
  const read = (side: 'input' | 'output', source: TypeSource): Converter =>
    onSide(meta, side, () => {
      const converter = (side === 'input' ? toInputConverter : toConverter)(
        source,
        toolkit.settings,
        toolkit.readers,
      );
      if (!isLazy) return converter;
      // What compiling would have found.
      if (side === 'output') converter.refuseAsOutput?.();
      for (const type of reachable(converter.type ? [converter.type] : [])) {
        if (type.node === 'scalar' && type.pattern !== undefined)
          matcherOf(type, type.pattern, toolkit.settings);
      }
      return converter;
    });
  const [input, output] = [read('input', meta.input), read('output', meta.output)];
  const takesMaps = forwards === 'maps';
  let made: Conversions | undefined;
  const conversions = (): Conversions =>
    (made ??= {
      fromMap: onSide(meta, 'input', () =>
        takesMaps ? forwardingCheckOf(input, toolkit) : input.create('fromMap'),
      ),
      toMap: onSide(meta, 'output', () => (takesMaps ? mapCheckOf(output, toolkit) : output.create('toMap'))),
      outputs: outputCheckOf(output, toolkit),
    });
  if (!isLazy) conversions();
  return conversions;
}
