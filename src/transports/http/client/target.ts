import { PluginError } from '../../../model/error.ts';
import { quote } from '../../../model/issue.ts';

/**
 * A server's address and headers as `fetch` takes them, which is a user and a password only as a header.
 * Either may hold a secret, so no error quotes them.
 */
export function httpTarget(
  address: string,
  headers: Readonly<Record<string, string>> = {},
  advice = "A server's address is an http:// or https:// URL",
): { url: URL; headers: Record<string, string> } {
  if (!/^https?:\/\//i.test(address) || !URL.canParse(address))
    throw new PluginError('INVALID_SCHEMA', advice);
  for (const [name, value] of Object.entries(headers)) {
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name) || typeof value !== 'string' || /[^\t -~]/.test(value.trim()))
      throw new PluginError(
        'INVALID_SCHEMA',
        `The header ${quote(name)} needs a plain name and printable ASCII`,
      );
  }
  const url = new URL(address);
  const hasOwn = Object.keys(headers).some((name) => name.toLowerCase() === 'authorization');
  const bytes = `${url.username}:${url.password}`.replace(/%([\da-f]{2})/gi, (_, hex: string) =>
    String.fromCharCode(parseInt(hex, 16)),
  );
  url.username = url.password = '';
  return {
    url,
    headers: bytes === ':' || hasOwn ? headers : { authorization: `Basic ${btoa(bytes)}`, ...headers },
  };
}
