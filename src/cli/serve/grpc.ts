import { X509Certificate } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import type { ServerCredentials } from '@grpc/grpc-js';
import { messageOf, PluginError } from '../../model/error.ts';
import { readTextFile } from '../../node/files.ts';
import { serveGrpc, withServerPeers } from '../../transports/grpc/api.ts';
import { isLoopback } from '../../transports/http/guard.ts';
import { parsePort } from '../arguments.ts';
import { UsageError, warn } from '../output.ts';
import type { Transport } from './transport.ts';

interface GrpcFlags {
  readonly grpc?: number;
  readonly proto?: string;
  readonly grpcCert?: string;
  readonly grpcKey?: string;
  readonly grpcClientCa?: string;
}

async function credentialsOf({
  grpcCert,
  grpcKey,
  grpcClientCa,
}: GrpcFlags): Promise<ServerCredentials | undefined> {
  if (grpcCert === undefined || grpcKey === undefined) return undefined;
  const read = (file: string): Buffer => Buffer.from(readTextFile(file));
  const [cert, key, ca] = [
    read(grpcCert),
    read(grpcKey),
    grpcClientCa === undefined ? null : read(grpcClientCa),
  ];
  try {
    // Node takes an empty or wrong file here, and then fails every handshake.
    for (const pem of ca ? [cert, ca] : [cert]) new X509Certificate(pem);
    createSecureContext({ cert, key });
  } catch (cause) {
    const files = [grpcCert, grpcKey, grpcClientCa].filter(Boolean).join(', ');
    throw new PluginError('INVALID_SCHEMA', `Cannot use ${files} for TLS: ${messageOf(cause)}`, { cause });
  }
  const grpc = await withServerPeers(() => import('@grpc/grpc-js'));
  return grpc.ServerCredentials.createSsl(ca, [{ cert_chain: cert, private_key: key }], ca !== null);
}

export const grpcTransport: Transport<GrpcFlags> = {
  addOptions(command) {
    command
      .option(
        '--grpc <port>',
        'serve gRPC; callers need the token in PLUGBOUND_TOKEN, if that is set',
        parsePort,
      )
      .option('--proto <file>', 'the committed .proto, whose field numbers gRPC serves')
      .option('--grpc-cert <file>', 'serve gRPC over TLS, with this PEM certificate chain')
      .option('--grpc-key <file>', 'the PEM key of that certificate')
      .option('--grpc-client-ca <file>', 'let in only gRPC clients whose certificate this authority signed');
  },

  isChosen({ grpc, proto, grpcCert, grpcKey, grpcClientCa }) {
    const tls = grpcCert ?? grpcKey ?? grpcClientCa;
    if (grpc === undefined && (proto ?? tls) !== undefined)
      throw new UsageError('--proto, --grpc-cert, --grpc-key and --grpc-client-ca need --grpc');
    if (tls !== undefined && (grpcCert === undefined || grpcKey === undefined))
      throw new UsageError('TLS needs both --grpc-cert and --grpc-key');
    return grpc !== undefined;
  },

  async start(registry, options) {
    const { grpc: port, host, grpcClientCa } = options;
    const proto = options.proto === undefined ? undefined : readTextFile(options.proto);
    const credentials = await credentialsOf(options);
    const server = await serveGrpc(registry, { port, host, proto, credentials });
    if (!isLoopback(host) && (process.env.PLUGBOUND_TOKEN ?? grpcClientCa) === undefined)
      warn(`whoever can reach ${server.address} may call every plugin: set PLUGBOUND_TOKEN`);
    return {
      listening: [`gRPC on ${server.address}${credentials ? ' with TLS' : ''}`],
      close: () => server.close(),
    };
  },
};
