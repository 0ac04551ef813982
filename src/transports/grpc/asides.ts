// What gRPC has no place for: progress, and an error that must not overtake the messages before it, as a status does
// in @grpc/grpc-js. A caller that asks for them gets these as messages of their own, among the rpc's responses.
import type { PluginErrorJson } from '../../model/error.ts';
import type { Progress } from '../../plugin/types.ts';
import { isObject } from '../../values/objects.ts';
import { pack, unpack } from './messages.ts';

/** The metadata that asks, with `progress`, `error` or both. */
export const ASIDES_KEY = 'plugbound-asides';

export interface Aside {
  readonly progress?: Progress;
  readonly error?: PluginErrorJson;
}

export const packAside = (aside: Aside): Buffer => pack('Aside', { json: JSON.stringify(aside) });

/** Of a field number that no .proto may use, so that no response starts with it. */
const TAG = packAside({}).subarray(0, 3);

/** Undefined for a response. Throws for an aside that cannot be read. */
export function asideIn(message: Buffer): Aside | undefined {
  if (!TAG.equals(message.subarray(0, TAG.length))) return undefined;
  const aside: unknown = JSON.parse(unpack('Aside', message).json);
  return isObject(aside) ? aside : {};
}
