// `grpc`: the rpcs of a gRPC server.
import { resolve } from 'node:path';
import { readTextFile } from '../../node/files.ts';
import { stampOf } from '../../node/import-hooks.ts';
import { loadPeers } from '../../node/peer.ts';
import {
  count,
  described,
  flag,
  listOf,
  mapOf,
  path,
  secret,
  struct,
  text,
  type Field,
} from '../file/fields.ts';
import type { Kind } from '../kind.ts';
import { NAMING, remotePart, shownAddress } from './remote.ts';

const pemFiles = struct({
  ca: described("The authority that signed the server's certificate. Default: those that Node trusts.", path),
  cert: described("This client's certificate chain.", path),
  key: described('The key of that certificate.', path),
});

const tls: Field<ReturnType<typeof pemFiles.read> | undefined> = {
  schema: { anyOf: [flag.schema, pemFiles.schema] },
  read(spot, variables) {
    if (typeof spot.value === 'boolean') return spot.value ? {} : undefined;
    const files = pemFiles.read(spot, variables);
    if ((files.cert === undefined) !== (files.key === undefined)) spot.report('"cert" and "key" go together');
    return files;
  },
};

const FIELDS = {
  grpc: described('A gRPC server, as host:port.', text),
  ...NAMING,
  proto: described(
    "The service's .proto, or it and its imports. By default the server is asked.",
    listOf(path),
  ),
  metadata: described('Sent with every call.', mapOf(secret)),
  tls: described('True, or the PEM files to use. Default: plain text.', tls),
  timeoutMs: described('The time limit of calls that have none. Default 30,000.', count()),
  maxMessageBytes: described('The largest response. Default 4 MiB.', count()),
};

export const grpc: Kind<typeof FIELDS> = {
  key: 'grpc',
  fields: FIELDS,

  parts(settings, folder, entry) {
    const { grpc: address = '', proto, tls, only, ...options } = settings;
    const source = `grpc ${shownAddress(entry?.at('grpc'))}`;
    const part = remotePart(source, settings, async (registry, { dependOn }, filter) => {
      function read(name: string): string {
        const file = resolve(folder, name);
        dependOn(new Map([[file, stampOf(file)]]));
        return readTextFile(file);
      }
      const pem = (name: string | undefined): Buffer | null => (name ? Buffer.from(read(name)) : null);
      const { connectGrpc } = await import('../../transports/grpc/api.ts');
      const library =
        tls && (await loadPeers('Calling gRPC', ['@grpc/grpc-js'], () => import('@grpc/grpc-js')));
      const credentials = library?.credentials.createSsl(pem(tls?.ca), pem(tls?.key), pem(tls?.cert));
      return connectGrpc(registry, { ...options, address, proto: proto?.map(read), credentials, filter });
    });
    return [part];
  },
};
