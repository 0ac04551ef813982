import { formatPath, type Path } from '../../../model/issue.ts';
import type { Json } from '../../../model/types.ts';
import { WILDCARD, type Keyed, type Pattern } from './pattern.ts';
import { MAX_NESTING, refuse } from './source.ts';

/** Shared definitions can spell a huge value in a few lines. */
const MAX_VALUES = 100_000;

function behindNames(pattern: Pattern): Pattern {
  while (pattern.op === 'ref') pattern = pattern.body;
  return pattern;
}

function memberAt(item: Pattern, path: Path): Pattern | undefined {
  return path.reduce<Pattern | undefined>((outer, step) => {
    const pattern = outer && behindNames(outer);
    if (typeof step === 'number') return pattern?.op === 'list' ? pattern.items[step] : undefined;
    return pattern?.op === 'mapping' ? pattern.entries.find(({ key }) => key === step)?.pattern : undefined;
  }, item);
}

/** Reads the value that an item of `!key` has at the key's path. */
export class ItemKeys {
  #count = 0;

  of(item: Pattern, { path, place }: Keyed): Json {
    const valueOf = (written: Pattern | undefined, depth: number): Json => {
      if (++this.#count > MAX_VALUES || depth > MAX_NESTING)
        refuse(place, 'the keys of these items are too large');
      const pattern = written && behindNames(written);
      if (pattern === WILDCARD) return null;
      if (pattern?.op === 'list') return pattern.items.map((member) => valueOf(member, depth + 1));
      if (pattern?.op === 'mapping') {
        return Object.fromEntries(
          pattern.entries.map((entry) => [entry.key, valueOf(entry.pattern, depth + 1)]),
        );
      }
      const [value] = pattern?.op === 'leaf' && pattern.type.node === 'enum' ? pattern.type.values : [];
      if (value !== undefined) return value;
      const demand = path.length > 0 ? `have a plain value at ${formatPath(path)}` : 'be a plain value';
      refuse(place, `each item of !key must ${demand}, to compare elements with`);
    };
    return valueOf(memberAt(item, path), 0);
  }
}
