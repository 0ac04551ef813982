import { messageOf, PluginError } from '../../../model/error.ts';
import type { Json } from '../../../model/types.ts';
import { isRecord, presentKeys, setOwn, type Members } from '../../../values/objects.ts';
import { problem, schemaError } from './problems.ts';

export const MAX_NESTING = 256;
export const MAX_VALUES = 250_000;

/**
 * A copy of the document that is sure to be a JSON tree of bounded size. The reader then needs no guards of its
 * own, and later changes to the original cannot reach the type.
 */
export function snapshot(document: unknown, file: string): Json {
  const path: (string | number)[] = [];
  const open = new Set<unknown>();
  let values = 0;

  function refuse(expected: string, value: unknown, message?: string): never {
    throw schemaError([{ ...problem(path, expected, value, message), ...(file && { file }) }]);
  }

  function member(key: string | number, value: unknown): Json {
    path.push(key);
    const result = copy(value);
    path.pop();
    return result;
  }

  function copy(value: unknown): Json {
    if (++values > MAX_VALUES)
      refuse('a smaller document', value, `the document has over ${MAX_VALUES} values`);
    if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
    if (typeof value === 'number' && Number.isFinite(value)) return value;
    if (!Array.isArray(value) && !isRecord(value)) refuse('JSON', value);
    if (open.has(value)) refuse('JSON', value, 'the document contains itself: write a $ref instead');
    if (path.length >= MAX_NESTING) refuse('less nesting', value, `nested over ${MAX_NESTING} levels deep`);
    open.add(value);
    const result = Array.isArray(value)
      ? Array.from(value, (item, at) => member(at, item))
      : copyMembers(value);
    open.delete(value);
    return result;
  }

  function copyMembers(value: Members): Json {
    const result: Members = {};
    for (const key of presentKeys(value)) setOwn(result, key, member(key, value[key]));
    return result as Json;
  }

  try {
    return copy(document);
  } catch (thrown) {
    if (thrown instanceof PluginError) throw thrown;
    return refuse('JSON', undefined, `could not be read: ${messageOf(thrown)}`);
  }
}
