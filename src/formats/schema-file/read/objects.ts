import type { Path } from '../../../model/issue.ts';
import { isRecord, type Members } from '../../../values/objects.ts';
import { MAX_NESTING, MAX_REPEATED } from './limits.ts';
import { Spot, type Source } from './spot.ts';

interface Extent {
  size: number;
  height: number;
}

/** What counts for a value that holds no others. */
const LEAF_SIZE = 8;
/** To remember an object costs more than to meet it again, so that starts only after this many. */
const FEW = 200;

/** The root of a document that is written in code, held to the limits that YAML's aliases and nesting have. */
export function readObjects(root: unknown, source: Source): Spot {
  const spot = new Spot(source, root);
  const known = new Map<unknown, Extent>();
  const path: Path[number][] = [];
  const around: unknown[] = [];
  let count = 0;
  let repeated = 0;

  function stop(message: string): never {
    path.reduce((outer, key) => outer.at(key), spot).report(message);
    throw source.error();
  }

  function measure(value: unknown): Extent {
    const isList = Array.isArray(value);
    if (!isList && !isRecord(value)) return { size: LEAF_SIZE, height: 0 };
    if (around.includes(value))
      stop('this object contains itself: name a recursive type under "types" in a schema');
    const earlier = ++count > FEW ? known.get(value) : undefined;
    if (path.length + (earlier?.height ?? 0) > MAX_NESTING)
      stop(`nested more than ${MAX_NESTING} levels deep`);
    if (earlier) {
      repeated += earlier.size;
      if (repeated > MAX_REPEATED)
        stop('shared objects repeat too much: name them under "types" in a schema');
      return earlier;
    }
    const total = { size: 2, height: 1 };
    around.push(value);
    for (const key of Object.keys(value)) {
      const member = (value as Members)[key];
      if (typeof member !== 'object') {
        total.size += LEAF_SIZE;
        continue;
      }
      path.push(isList ? Number(key) : key);
      const { size, height } = measure(member);
      path.pop();
      total.size += size;
      total.height = Math.max(total.height, height + 1);
    }
    around.pop();
    if (count > FEW) known.set(value, total);
    return total;
  }

  measure(root);
  return spot;
}
