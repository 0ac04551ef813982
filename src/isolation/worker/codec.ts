// Between threads a message is JSON text where that loses nothing, and otherwise a structured clone.
import { deserialize, serialize } from 'node:v8';
import { messageOf } from '../../model/error.ts';
import type { Members } from '../../values/objects.ts';
import { decodeJson, isPlain, Unreadable, type Codec } from '../protocol/codec.ts';

/** Serialized by hand, since a port drops a message that it cannot read, and its call would hang. */
type Clone = readonly [bytes: Uint8Array, id: unknown, method: unknown, call: unknown];

export type Packet = string | Clone;

export const isAnswer = (packet: Packet): boolean =>
  typeof packet === 'string'
    ? /^[^{]*\{[^{]*"(?:result|error)":/.test(packet.slice(0, 60))
    : packet[2] === undefined;

/** A clone of a `URL`, or of any object that speaks through `toJSON`, would silently be `{}`. */
function refuseEmptied(data: unknown): void {
  const seen = new Set<unknown>([data]);
  for (const value of seen) {
    if (typeof value !== 'object' || value === null) continue;
    if (value instanceof Date || ArrayBuffer.isView(value)) continue;
    if (!(value instanceof Error) && typeof (value as { toJSON?: unknown }).toJSON === 'function')
      throw new Error('an object with toJSON would lose its content; convert it first');
    const members: unknown[] =
      value instanceof Map || value instanceof Set ? [...value] : Object.values(value);
    for (const member of members) if (typeof member === 'object') seen.add(member);
  }
}

export const THREAD_CODEC: Codec<Packet> = {
  encode(message, data) {
    if (data === undefined ? !('result' in message) : isPlain(data)) return JSON.stringify(message);
    const bytes = serialize(message);
    refuseEmptied(data);
    const { id, method, params } = message;
    return [bytes, id, method, (params as Members | undefined)?.call];
  },
  decode(packet) {
    if (typeof packet === 'string') return decodeJson(packet);
    const [bytes, id, method, call] = packet;
    try {
      return deserialize(bytes) as Members;
    } catch (error) {
      if (method === undefined) return new Unreadable(id, false, messageOf(error));
      // A request is refused for its lack of params.
      return method === 'chunk' ? new Unreadable(call, true, messageOf(error)) : { id, method };
    }
  },
};
