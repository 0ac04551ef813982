// Who is let in. Without these checks any web page could call a server on its reader's loopback.
import { PluginError } from '../../model/error.ts';
import { quote } from '../../model/issue.ts';
import { optionError } from '../../model/options.ts';
import type { Head } from './incoming.ts';
import { refusal, type Reply } from './reply.ts';

/** Gives the refusal, or undefined for a request that may go on. The option `cors` may have allowed its page. */
type Guard = (request: Head, isPageAllowed?: boolean) => Reply | undefined;

const OPEN: Guard = () => undefined;

/** For a URL's host name, or a socket's address. */
export function isLoopback(host: string): boolean {
  return /^(localhost|\[::1\]|::1|(::ffff:)?127(\.\d{1,3}){3})$/.test(host);
}

const parseUrl = (text: string): URL | undefined => (URL.canParse(text) ? new URL(text) : undefined);

function toHostName(host: unknown): string {
  const isBare = typeof host === 'string' && /^([^\s/:@?#*]+|\[[\da-f:.]+\])$/i.test(host);
  const url = isBare ? parseUrl(`http://${host}`) : undefined;
  if (!url) throw optionError('allowedHosts', 'a list of host names without scheme or port', host);
  return url.hostname;
}

/** A foreign Host is a name that was rebound to this address; a foreign Origin is another site's page. */
export function hostGuard(allowedHosts: readonly string[] | undefined): Guard {
  if (allowedHosts === undefined) return OPEN;
  if (!Array.isArray(allowedHosts)) throw optionError('allowedHosts', 'a list of host names', allowedHosts);
  const allowed = new Set(allowedHosts.map(toHostName));
  /** Nearly every request names the same host as the one before, which saves parsing its URL. */
  let lastAccepted: string | undefined;

  return ({ url, headers }, isPageAllowed) => {
    if (lastAccepted === undefined || !url.startsWith(lastAccepted)) {
      const { hostname, origin } = new URL(url);
      if (!isLoopback(hostname) && !allowed.has(hostname))
        return refusal(403, `The host ${quote(hostname)} is not among the allowed hosts`);
      lastAccepted = `${origin}/`;
    }
    const origin = headers.get('origin');
    if (origin === null || isPageAllowed || `${origin}/` === lastAccepted) return undefined;
    if (allowed.has(parseUrl(origin)?.hostname ?? '')) return undefined;
    return refusal(403, `The origin ${quote(origin)} is not among the allowed hosts`);
  };
}

/** Its time depends on the length of `offered` alone. Web Crypto has no such comparison. */
function isSameSecret(offered: string, secret: string): boolean {
  let difference = offered.length ^ secret.length;
  for (let at = 0; at < offered.length; at++)
    difference |= offered.charCodeAt(at) ^ secret.charCodeAt(at % secret.length);
  return difference === 0;
}

export function checkToken(token: string): void {
  // An empty token is most likely a secret that failed to arrive, and must not open the server.
  if (typeof token !== 'string' || !/^[!-~]+$/.test(token))
    throw new PluginError(
      'INVALID_SCHEMA',
      'The token (the option, or PLUGBOUND_TOKEN) must be printable ASCII without spaces, and not empty',
    );
}

export function tokenGuard(token: string | undefined): Guard {
  if (token === undefined) return OPEN;
  checkToken(token);
  return ({ headers }) => {
    const [, offered] = /^Bearer +(\S+)$/i.exec(headers.get('authorization') ?? '') ?? [];
    if (offered === undefined)
      return refusal(401, 'Send the header "Authorization: Bearer <token>"', {
        'www-authenticate': 'Bearer',
      });
    if (isSameSecret(offered, token)) return undefined;
    return refusal(401, 'The token is wrong', { 'www-authenticate': 'Bearer error="invalid_token"' });
  };
}
