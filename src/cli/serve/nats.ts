import { serveNats } from '../../transports/nats/server.ts';
import { UsageError, warn } from '../output.ts';
import type { Transport } from './transport.ts';

/** A URL may hold a password or a token. */
const withoutCredentials = (url: string): string => url.replace(/^(\w+:\/\/)?.*@/s, '$1');

export const natsTransport: Transport<{ nats?: string; natsPrefix?: string; timeout?: number }> = {
  addOptions(command) {
    command
      .option('--nats <url>', "serve on a NATS broker; a cluster's URLs are joined by commas")
      .option('--nats-prefix <prefix>', 'the start of every NATS subject (default: "plugbound")');
  },
  isChosen({ nats, natsPrefix }) {
    if (nats === undefined && natsPrefix !== undefined) throw new UsageError('--nats-prefix needs --nats');
    return nats !== undefined;
  },
  async start(registry, { nats = '', natsPrefix: prefix, timeout: timeoutMs }) {
    if (process.env.PLUGBOUND_TOKEN !== undefined)
      warn('PLUGBOUND_TOKEN does not guard NATS: the broker decides who may call');
    const servers = nats.split(',').map((url) => url.trim());
    const server = await serveNats(registry, { servers, prefix, timeoutMs });
    return {
      listening: [`NATS on ${servers.map(withoutCredentials).join(', ')}`],
      close: () => server.close(),
    };
  },
};
