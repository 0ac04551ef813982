// What a registry asks of two metas: whether one's calls can be answered by the other.
import type { PluginMeta, TypeSource } from '../formats/infer.ts';
import { foreignSchema, isDescriptionOnly, readType, type Readers } from '../formats/sources.ts';
import type { Change } from '../model/change.ts';
import { OverBudget } from './budget.ts';
import { compareChoices } from './choices.ts';
import { Comparison, type Subject } from './comparison.ts';
import { solve } from './goals.ts';
import { report } from './report.ts';
import { noteChange } from './words.ts';

const NOTES = [
  'name',
  'title',
  'description',
  'author',
  'tags',
  'timeoutMs',
  'idempotent',
  'priority',
  'concurrency',
  'annotations',
] as const;
const WORST_FIRST = ['breaking', 'undecided', 'compatible', 'cosmetic'];

export const worstFirst = (changes: Change[]): Change[] =>
  changes.sort((a, b) => WORST_FIRST.indexOf(a.severity) - WORST_FIRST.indexOf(b.severity));

/** The changes from one type to the next. With `isFit`, the first is a contract's and the second a plugin's. */
export function diffTypes(
  side: 'input' | 'output' | 'config',
  older: TypeSource,
  newer: TypeSource,
  readers: Readers,
  isFit = false,
): Change[] {
  // The very same schema is unchanged, whatever code it hides.
  if ((foreignSchema(older) ?? older) === (foreignSchema(newer) ?? newer)) return [];
  const subject = (source: TypeSource): Subject => ({
    type: readType(source, side === 'output' ? 'toMap' : 'fromMap', readers),
    isForeign: foreignSchema(source) !== undefined || isDescriptionOnly(source),
  });
  const [was, now] = [subject(older), subject(newer)];
  if (was.type === now.type) return [];
  try {
    const comparison = Comparison.start(
      side === 'output' ? side : 'input',
      [was, now],
      compareChoices,
      isFit,
    );
    const root = comparison.types(...comparison.inOrder(was.type, now.type));
    return solve(root) ? report(root, side) : [];
  } catch (error) {
    // Members may nest without end; only unions within unions, by the thousand, use up the stack.
    if (!(error instanceof OverBudget || error instanceof RangeError)) throw error;
    return [{ path: [side], severity: 'undecided', message: 'is too complex to compare' }];
  }
}

function diffSides(older: PluginMeta, newer: PluginMeta, readers: Readers, isFit: boolean): Change[] {
  const changes = (['input', 'output'] as const).flatMap((side) =>
    diffTypes(side, older[side], newer[side], readers, isFit),
  );
  if (!older.stream === !newer.stream) return changes;
  const message = isFit
    ? `only the ${newer.stream ? 'plugin' : 'contract'} streams`
    : newer.stream
      ? 'now streams'
      : 'no longer streams';
  return [{ path: ['output'], severity: 'breaking', message }, ...changes];
}

/** How a plugin's new version differs for its callers, the worst first. */
export function diffCalls(older: PluginMeta, newer: PluginMeta, readers: Readers): Change[] {
  const isRenamed = older.name.toLowerCase() !== newer.name.toLowerCase();
  const notes = NOTES.flatMap((key): Change[] => {
    const message = noteChange(`plugin's ${key}`, older[key], newer[key]);
    return message
      ? [{ path: [], severity: key === 'name' && isRenamed ? 'breaking' : 'cosmetic', message }]
      : [];
  });
  return worstFirst([...notes, ...diffSides(older, newer, readers, false)]);
}

/** Where a plugin refuses an input that the contract allows, or may give an output that it does not, or where that is open. */
export function diffFit(contract: PluginMeta, plugin: PluginMeta, readers: Readers): Change[] {
  return worstFirst(
    diffSides(contract, plugin, readers, true).filter(({ severity }) => WORST_FIRST.indexOf(severity) < 2),
  );
}
