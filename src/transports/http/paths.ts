import { PluginError } from '../../model/error.ts';
import { quote } from '../../model/issue.ts';

/** Percent-encoded, for a path. */
export function encodeSpec(spec: string): string {
  return encodeURIComponent(spec.replace(/\p{Surrogate}/gu, '\ufffd')).replaceAll('%40', '@');
}

export function decodeSpec(encoded: string): string {
  try {
    return encoded.includes('%') ? decodeURIComponent(encoded) : encoded;
  } catch {
    throw new PluginError('NOT_FOUND', `${quote(encoded)} is not a percent-encoded name`);
  }
}

/** The path of a request's URL, which is absolute and normalised already. */
export function pathOf(url: string): string {
  const start = url.indexOf('/', url.indexOf('//') + 2);
  const query = url.indexOf('?', start);
  return query < 0 ? url.slice(start) : url.slice(start, query);
}

const MAX_REMEMBERED_LENGTH = 500;

/** Requests keep to a few addresses, and taking one apart costs as much as checking a call. */
export function remembering<Value>(
  workOut: (address: string) => Value,
  most = 1000,
): (address: string) => Value {
  const known = new Map<string, Value>();
  return (address) => {
    let value = known.get(address);
    if (value !== undefined) return value;
    if (known.size >= most) known.clear();
    value = workOut(address);
    if (address.length <= MAX_REMEMBERED_LENGTH) known.set(address, value);
    return value;
  };
}
