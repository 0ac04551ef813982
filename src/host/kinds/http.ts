// `http`: the plugins of another plugbound server.
import { count, described, mapOf, secret } from '../file/fields.ts';
import type { Kind } from '../kind.ts';
import { NAMING, remotePart, shownAddress } from './remote.ts';

const FIELDS = {
  http: described('A plugbound server, as its URL with any base path.', secret),
  prefix: NAMING.prefix,
  only: NAMING.only,
  token: described('Sent as "Authorization: Bearer <token>".', secret),
  headers: described('Sent with every request.', mapOf(secret)),
  timeoutMs: described('The time limit of calls that have none and do not stream. Default 30,000.', count()),
  maxMessageBytes: described('The largest answer, or chunk of a stream. Default 64 MiB.', count()),
};

export const http: Kind<typeof FIELDS> = {
  key: 'http',
  fields: FIELDS,

  parts(settings, _, entry) {
    const { http: url = '', prefix, token, headers, timeoutMs, maxMessageBytes } = settings;
    const part = remotePart(
      `http ${shownAddress(entry?.at('http'))}`,
      settings,
      async (registry, _, filter) => {
        const { connectHttp } = await import('../../transports/http/client/connect.ts');
        return connectHttp(registry, url, { prefix, token, headers, timeoutMs, maxMessageBytes, filter });
      },
    );
    return [part];
  },
};
