import type { Path } from '../../../model/issue.ts';
import type { Type } from '../../../model/types.ts';
import type { Node } from './node.ts';

/** What the pattern for a type depends on besides the type. */
export interface Context {
  /** Under an odd number of negations, a pattern must take less for the whole to take more. */
  readonly negated: boolean;
  /** The keys of this very value whose null counts as absent, because a struct around this rule drops it. */
  readonly hidden: readonly string[];
  /** Leads here from the enclosing definition, for warnings and for the names of new definitions. */
  readonly path: Path;
  readonly depth: number;
}

/** What the writers of containers need from the writer of the whole. */
export interface Writer {
  write(type: Type, context: Context): Node;
  /** A name for a pattern, to be the argument of `array(…)` or `object(…)`. */
  nameFor(node: Node, context: Context): string;
  /** Warns of rules that `node` leaves out, and gives what may stand for it without refusing a valid value. */
  loosen(node: Node, lost: readonly string[], context: Context): Node;
  /** Warns of something that changes no verdict, and gives the comment for it. */
  warn(lost: string, context: Context): string;
}

export function memberContext(context: Context, step: string | number): Context {
  return { ...context, hidden: [], path: [...context.path, step] };
}
