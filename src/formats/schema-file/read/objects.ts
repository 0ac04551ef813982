import type { Path } from '../../../model/issue.ts';
import { isRecord, type Members } from '../../../values/objects.ts';
import { MAX_NESTING, MAX_REPEATED } from './limits.ts';
import { Spot, type Source } from './spot.ts';

interface Extent {
  size: number;
  height: number;
  /** True while its members are being measured. */
  isOpen: boolean;
}

const LEAF: Extent = { size: 8, height: 0, isOpen: false };

/** The root of a document that is written in code, held to the limits that YAML's aliases and nesting have. */
export function readObjects(root: unknown, source: Source): Spot {
  const spot = new Spot(source, root);
  const known = new Map<unknown, Extent>();
  const path: Path[number][] = [];
  let repeated = 0;

  function stop(message: string): never {
    path.reduce((outer, key) => outer.at(key), spot).report(message);
    throw source.error();
  }

  function measure(value: unknown): Extent {
    if (!Array.isArray(value) && !isRecord(value)) return LEAF;
    const earlier = known.get(value);
    if (earlier?.isOpen) stop('this object contains itself: name a recursive type under "types" in a schema');
    if (path.length + (earlier?.height ?? 0) > MAX_NESTING)
      stop(`nested more than ${MAX_NESTING} levels deep`);
    if (earlier) {
      repeated += earlier.size;
      if (repeated > MAX_REPEATED)
        stop('shared objects repeat too much: name them under "types" in a schema');
      return earlier;
    }
    const total = { size: 2, height: 1, isOpen: true };
    known.set(value, total);
    for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
      const member = (value as Members)[key];
      if (typeof member !== 'object') {
        total.size += LEAF.size;
        continue;
      }
      path.push(key);
      const { size, height } = measure(member);
      path.pop();
      total.size += size;
      total.height = Math.max(total.height, height + 1);
    }
    total.isOpen = false;
    return total;
  }

  measure(root);
  return spot;
}
