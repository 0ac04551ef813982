// What a tool says of itself beside its schemas, in both directions. A client refuses a whole list over one
// note of the wrong kind, so only sound ones are passed on.
import { isObject, type Members } from '../../values/objects.ts';

const HINTS = ['readOnlyHint', 'destructiveHint', 'idempotentHint', 'openWorldHint'];

export function hintsIn(annotations: unknown): Record<string, boolean> | undefined {
  const entries = Object.entries(isObject(annotations) ? annotations : ({} as Members));
  const hints = entries.filter(([name, value]) => HINTS.includes(name) && typeof value === 'boolean');
  return hints.length > 0 ? (Object.fromEntries(hints) as Record<string, boolean>) : undefined;
}
