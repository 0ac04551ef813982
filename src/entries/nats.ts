/**
 * Plugins on other machines, through a NATS broker. Needs `@nats-io/transport-node`.
 * @module plugbound/nats
 */
export { connectNats, type NatsClient, type NatsClientOptions } from '../transports/nats/client.ts';
export type { NatsOptions } from '../transports/nats/link.ts';
export { serveNats, type NatsServer } from '../transports/nats/server.ts';
