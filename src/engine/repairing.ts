// The option `coerce`.
import type { Type } from '../model/types.ts';
import type { Converter } from './converter.ts';
import type { Settings } from './options.ts';
import { Unconverted, type Convert } from './outcome.ts';
import { repair } from './repair.ts';

/** A converter that gives a refused map a second chance, repaired. `typeOf` is not called before that. */
export function repairing(converter: Converter, typeOf: () => Type, settings: Settings): Converter {
  const mend: Convert = (map) => repair(typeOf(), map, settings);
  return {
    ...converter,
    repair: mend,
    create(direction, onUnconverted) {
      if (direction === 'toMap') return converter.create(direction, onUnconverted);
      let convert: Convert | undefined;
      function retry(map: unknown, refused: Unconverted): unknown {
        if (refused.outcome instanceof Promise) {
          const later = refused.outcome.then(async ({ result }) => {
            const second = result instanceof Unconverted ? retry(map, result) : result;
            return second instanceof Unconverted && second.outcome instanceof Promise
              ? second.outcome
              : { result: second };
          });
          return new Unconverted(later);
        }
        const mended = mend(map);
        return mended === map ? refused : (convert ??= converter.create(direction))(mended);
      }
      // As a fallback, so that a valid map meets no code of this file.
      return converter.create(direction, (refused, map) => {
        const result = retry(map, refused);
        return onUnconverted && result instanceof Unconverted ? onUnconverted(result, map) : result;
      });
    },
  };
}
