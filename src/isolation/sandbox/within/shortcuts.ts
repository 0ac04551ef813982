// QuickJS interprets, so a walk through a map costs as much as parsing it. Here is what a call can do without.
import { pipelineOf } from '../../../call/pipeline.ts';
import type { Target } from '../../../call/target.ts';
import { mapSideOf } from '../../../engine/map-side.ts';
import { sideOf } from '../../../remote/describe/write.ts';
import { stringifierFor } from '../../../remote/stringify.ts';
import type { Members } from '../../../values/objects.ts';
import type { Runtime } from '../../inside/server.ts';
import { jsonCodec } from '../../protocol/codec.ts';
import type { Link } from '../link.ts';

/** The last output, if its check has shown that JSON can hold it. */
let lastPlain: unknown;

/** The host has checked an input against this very type, so only one that converts is read again. */
export function withShortcuts(target: Target): Target {
  const { input, output } = target.meta;
  const { type, descriptionOnly } = sideOf(input, 'fromMap');
  const conversions = { ...target.conversions() };
  const { toMap } = conversions;
  if (!descriptionOnly && mapSideOf(type) === type) conversions.fromMap = (map) => map;
  if (stringifierFor(output, 'toMap') === JSON.stringify)
    conversions.toMap = (value) => (lastPlain = toMap(value));
  const adapted = Object.create(target, { conversions: { value: () => conversions } }) as Target;
  adapted.pipeline = pipelineOf(adapted);
  return adapted;
}

/** The way to the thread. An answer that is ready at once is the result of `onMessage`, which costs less than calling out. */
export function shortWay(link: Link, receive: (message: string) => void): Pick<Runtime, 'codec' | 'send'> {
  const { maxBytes } = link;
  // The thread counts the bytes exactly.
  const { encode, decode } = jsonCodec(maxBytes, (text) => text.length);
  let isReceiving = false;
  let isAnswer = false;
  let held: string | undefined;

  link.onMessage = (message) => {
    isReceiving = true;
    receive(message);
    isReceiving = false;
    const answer = held;
    held = undefined;
    return answer;
  };

  function encodeQuickly(message: Members, data: unknown): string {
    isAnswer = message.method === undefined;
    if (data === undefined || data !== lastPlain || message.result !== data) return encode(message, data);
    const text = `{"jsonrpc":"2.0","id":${message.id as number},"result":${JSON.stringify(data)}}`;
    lastPlain = undefined;
    return text.length > maxBytes ? encode(message, data) : text;
  }

  function send(message: string): void {
    if (held !== undefined) link.send(held);
    held = isReceiving && isAnswer ? message : undefined;
    if (held === undefined) link.send(message);
  }
  return { codec: { encode: encodeQuickly, decode }, send };
}
