// Which other sites' pages may call.
import { optionError, refuseMisspeltOptions } from '../../model/options.ts';
import type { Head } from './incoming.ts';
import { VERSION_HEADER } from './names.ts';
import type { CorsOptions, HttpOptions } from './options.ts';
import type { Reply } from './reply.ts';

const PREFLIGHT_SECONDS = 600;

/** The headers for every answer to a request. They hold `ALLOW_ORIGIN` if its page is allowed. */
type Cors = (request: Head) => Reply['headers'];

export const ALLOW_ORIGIN = 'access-control-allow-origin';

/** As a browser writes it. An app's own scheme, such as `capacitor:`, has no origin for `URL`. */
function toOrigin(text: unknown): string {
  if (text === '*') return text;
  const isBare =
    typeof text === 'string' && /^[a-z][\w+.-]*:\/\/[^\s/?#@*]+\/?$/i.test(text) && URL.canParse(text);
  if (!isBare) throw optionError('cors', 'true, or origins such as "https://app.example"', text);
  const { protocol, host } = new URL(text);
  return `${protocol}//${host}`;
}

export function corsOf(option: HttpOptions['cors'] = false): Cors | undefined {
  if (option === false) return undefined;
  const isWhole = typeof option === 'object' && option !== null && !Array.isArray(option);
  const settings = (isWhole ? option : { origins: option === true ? '*' : option }) as CorsOptions;
  refuseMisspeltOptions(settings, ['origins', 'credentials']);
  const origins = new Set([settings.origins].flat().map(toOrigin));
  const { credentials = false } = settings;
  // Any site could otherwise call in the name of whoever reads it.
  if (typeof credentials !== 'boolean' || (credentials && origins.has('*')))
    throw optionError('cors.credentials', 'false, or true with a list of origins', credentials);

  return ({ headers }) => {
    const origin = origins.has('*') ? '*' : (headers.get('origin') ?? '');
    return {
      vary: 'origin',
      ...(origins.has(origin) && {
        [ALLOW_ORIGIN]: origin,
        'access-control-expose-headers': VERSION_HEADER,
        ...(credentials && { 'access-control-allow-credentials': 'true' }),
      }),
    };
  };
}

/** The answer to a browser that asks before it calls, which it does without the token. */
export function preflight({ method, headers }: Head): Reply | undefined {
  if (method !== 'OPTIONS' || headers.get('access-control-request-method') === null) return undefined;
  return {
    status: 204,
    headers: {
      'access-control-allow-methods': 'GET, HEAD, POST',
      'access-control-allow-headers': headers.get('access-control-request-headers') ?? '',
      'access-control-max-age': String(PREFLIGHT_SECONDS),
    },
    body: '',
  };
}
