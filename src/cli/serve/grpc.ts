import type { Transport } from './transport.ts';

export const grpcTransport: Transport = {
  addOptions: () => undefined,
  isChosen: () => false,
  start: () => Promise.reject(new Error('This transport is not supported')),
};
