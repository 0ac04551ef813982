import { refusal } from '../registry/errors.ts';
import type { RegisteredMeta } from '../registry/plugin.ts';

/** A checked map as text. An `any` member passes its check with a bigint or a cycle, and is refused here. */
export function jsonText(meta: RegisteredMeta, side: 'input' | 'output', map: unknown): string {
  try {
    const text = JSON.stringify(map ?? null) as string | undefined;
    if (text !== undefined) return text;
  } catch {
    // The engine's message may quote keys of the data.
  }
  const [expected, received] = [
    'a value that JSON can hold',
    'a bigint, a cycle, a function or too deep a value',
  ];
  const message = `expected ${expected}, received ${received}`;
  throw refusal(meta, side, [{ path: [], code: 'type', message, expected, received }]);
}
