import { MAX_NESTING, MAX_REPEATED } from './limits.ts';
import { Spot, type Source } from './spot.ts';
import { isRecord } from '../../../values/objects.ts';

/** The root of a document that is written in code, held to the limits that YAML's aliases and nesting have. */
export function readObjects(root: unknown, source: Source): Spot {
  /** Undefined while an object is being measured. */
  const known = new Map<unknown, { size: number; height: number } | undefined>();
  let repeated = 0;

  function measure(spot: Spot, depth: number): { size: number; height: number } {
    const { value } = spot;
    if (!Array.isArray(value) && !isRecord(value)) return { size: 8, height: 0 };
    const stop = (message: string): never => {
      spot.report(message);
      throw source.error();
    };
    const earlier = known.get(value);
    if (!earlier && known.has(value))
      stop('this object contains itself: name a recursive type under "types" in a schema');
    if (depth + (earlier?.height ?? 0) > MAX_NESTING) stop(`nested more than ${MAX_NESTING} levels deep`);
    if (earlier) {
      repeated += earlier.size;
      return repeated > MAX_REPEATED
        ? stop('shared objects repeat too much: name them under "types" in a schema')
        : earlier;
    }
    known.set(value, undefined);
    const total = { size: 2, height: 1 };
    for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
      const { size, height } = measure(spot.at(key), depth + 1);
      total.size += size;
      total.height = Math.max(total.height, height + 1);
    }
    known.set(value, total);
    return total;
  }

  const spot = new Spot(source, root);
  measure(spot, 0);
  return spot;
}
