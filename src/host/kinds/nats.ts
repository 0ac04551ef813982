// `nats`: the plugins that servers offer on a broker, as they come and go.
import { count, described, listOf, secret, text } from '../file/fields.ts';
import type { Kind } from '../kind.ts';
import { remotePart, shownAddress } from './remote.ts';

const FIELDS = {
  nats: described("A NATS broker's URL, or those of a cluster.", listOf(secret)),
  subjectPrefix: described('The start of every subject. Default "plugbound".', text),
  timeoutMs: described('The time limit of calls that have none. Default 30,000.', count()),
  sendValues: described("The keys of a call's values that travel with it. Default: none.", listOf(text)),
};

export const nats: Kind<typeof FIELDS> = {
  key: 'nats',
  fields: FIELDS,

  parts(settings, _, entry) {
    const { nats: urls = [], subjectPrefix: prefix, timeoutMs, sendValues } = settings;
    const servers = urls.flatMap((url) => url.split(/,\s*(?=(?:nats|tls):\/\/)/));
    const source = `nats ${shownAddress(entry?.at('nats'))}`;
    const part = remotePart(source, { ...settings, only: undefined }, async (registry, { onError }) => {
      const { connectNats } = await import('../../transports/nats/client.ts');
      return connectNats(registry, { servers, prefix, timeoutMs, sendValues, onError });
    });
    return [part];
  },
};
