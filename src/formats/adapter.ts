import type { StandardSchemaV1 } from '@standard-schema/spec';
import { issuesNow, THROWING, type Converter } from '../engine/converter.ts';
import { toSettings, type AdapterOptions } from '../engine/options.ts';
import { Unconverted, follow, type Convert } from '../engine/outcome.ts';
import type { Issue } from '../model/issue.ts';
import type { TypeSource } from './infer.ts';
import { SOURCE, toInputConverter, type Readers } from './sources.ts';

/** Checked conversion for one type. Its functions need no `this`. It is also a Standard Schema. */
export interface Adapter<
  Value = unknown,
  Map = unknown,
  Result = Value,
  ResultMap = Map,
> extends StandardSchemaV1<Map, Value> {
  /** Turns a map into the plugin's value, or throws `INVALID_INPUT`. */
  readonly fromMap: (map: unknown) => Value;
  /** Turns the plugin's value into a map, or throws `INVALID_OUTPUT`. */
  readonly toMap: (value: Result) => ResultMap;
  /** Every issue of a map; none if it is valid. */
  readonly check: (map: unknown) => Issue[];
}

/** Compiles `fromMap` at once, and the rest on first use. */
class CompiledAdapter implements Adapter {
  readonly fromMap: Convert;
  readonly [SOURCE]: TypeSource;
  readonly #converter: Converter;
  #toMap: Convert | undefined;
  #reader: Convert | undefined;
  #judge: Convert | undefined;

  constructor(source: TypeSource, converter: Converter) {
    this[SOURCE] = source;
    this.#converter = converter;
    this.fromMap = converter.create('fromMap', THROWING.fromMap);
  }

  get toMap(): Convert {
    return (this.#toMap ??= this.#converter.create('toMap', THROWING.toMap));
  }

  readonly check = (map: unknown): Issue[] => {
    const result = (this.#judge ??= this.#converter.create('fromMap', undefined, true))(map);
    return result instanceof Unconverted ? [...issuesNow(result)] : [];
  };

  readonly '~standard': StandardSchemaV1.Props = {
    version: 1,
    vendor: 'plugbound',
    validate: (map) =>
      follow<StandardSchemaV1.Result<unknown>>(
        (this.#reader ??= this.#converter.create('fromMap'))(map),
        (value) => ({ value }),
        (issues) => ({ issues }),
      ),
  };
}

export function createAdapter(
  type: TypeSource,
  options: AdapterOptions | undefined,
  readers: Readers,
): Adapter {
  return new CompiledAdapter(type, toInputConverter(type, toSettings(options), readers));
}
