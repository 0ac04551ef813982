/**
 * Plugins on other machines, through a NATS broker. Needs `@nats-io/transport-node`.
 * @module plugbound/nats
 */
export { connectNats, type NatsClient, type NatsClientOptions } from '../shells/nats/client.ts';
export type { NatsOptions } from '../shells/nats/link.ts';
export { serveNats, type NatsServer } from '../shells/nats/server.ts';
