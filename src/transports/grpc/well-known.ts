// Protobuf's well-known types, as ordinary messages with a conversion on each side.
import { ANY, NULL, STRING } from '../../model/common.ts';
import { messageOf } from '../../model/error.ts';
import { shorten } from '../../model/issue.ts';
import type { Type } from '../../model/types.ts';
import { parseNanos, readDuration, writeDuration } from '../../values/duration.ts';
import { readTime, writeTime } from '../../values/time.ts';
import type { ProtoScalar } from '../../formats/proto/descriptor.ts';
import type { Form, KnownForm, MessageForm, Slot } from '../../formats/proto/write/layout.ts';
import { stringifyStrictly } from '../../remote/stringify.ts';
import { Misfit, wrongType } from './misfit.ts';

interface Known {
  readonly message: MessageForm;
  readonly toWire: (value: unknown) => unknown;
  readonly fromWire: (message: unknown) => unknown;
}

interface Seconds {
  readonly seconds: number | string;
  readonly nanos: number;
}

const BILLION = 1_000_000_000n;
const scalar = (wire: ProtoScalar): Form => ({ form: 'scalar', wire });

const SECONDS: MessageForm = {
  form: 'struct',
  slots: [
    { key: 'seconds', number: 1, form: scalar('int64'), implicit: true },
    { key: 'nanos', number: 2, form: scalar('int32'), implicit: true },
  ],
};

const VALUE: MessageForm = { form: 'union', slots: [] };
const boxOf = (shape: Partial<Slot>): MessageForm => ({
  form: 'box',
  slots: [{ key: 'values', number: 1, form: VALUE, implicit: true, ...shape }],
});
const [STRUCT, LIST] = [boxOf({ mapKey: 'string' }), boxOf({ repeated: true })];
const KINDS: [string, Form, Type][] = [
  ['nullValue', { form: 'enum', numbers: new Map([[null, 0]]), values: new Map([[0, null]]) }, NULL],
  ['numberValue', scalar('double'), { node: 'scalar', scalar: 'float64' }],
  ['stringValue', scalar('string'), STRING],
  ['boolValue', scalar('bool'), { node: 'scalar', scalar: 'bool' }],
  ['structValue', STRUCT, { node: 'map', key: STRING, element: ANY }],
  ['listValue', LIST, { node: 'list', element: ANY }],
];
KINDS.forEach(([key, form, variant], at) =>
  VALUE.slots.push({ key, number: at + 1, form, variant, oneof: 'kind' }),
);

/** An `any` member arrives unchecked. It takes the form that it has on the JSON transports. */
function toJson(value: unknown): unknown {
  try {
    return (JSON.parse(stringifyStrictly([value])) as unknown[])[0];
  } catch (error) {
    // The first line only: the rest may quote keys of the data.
    throw new Misfit('type', 'a value that JSON can hold', shorten(messageOf(error).replace(/\n.*/s, '')));
  }
}

const json = (message: MessageForm): Known => ({ message, toWire: toJson, fromWire: (value) => value });

function splitTime(value: unknown): Seconds {
  const millis = readTime(value)?.getTime();
  if (millis === undefined) throw wrongType('a date and time', value);
  const seconds = Math.floor(millis / 1000);
  return { seconds, nanos: (millis - seconds * 1000) * 1e6 };
}

function joinTime(message: unknown): string {
  const { seconds, nanos } = message as Seconds;
  const text =
    nanos >= 0 && nanos < 1e9 && writeTime(new Date(Number(seconds) * 1000 + Math.floor(nanos / 1e6)));
  if (text) return text;
  throw new Misfit('range', 'a Timestamp within the years 0 to 9999', `${seconds} s and ${nanos} ns`);
}

function splitDuration(value: unknown, takesNumbers: boolean): Seconds {
  const isCount = takesNumbers && Number.isInteger(value);
  const nanos = typeof value === 'string' ? parseNanos(value) : isCount ? BigInt(value as number) : undefined;
  if (nanos === undefined) throw wrongType('a duration', value);
  return { seconds: String(nanos / BILLION), nanos: Number(nanos % BILLION) };
}

function joinDuration(message: unknown): bigint {
  const { seconds, nanos } = message as Seconds;
  if (Math.abs(nanos) < 1e9 && Number(seconds) * nanos >= 0) return BigInt(seconds) * BILLION + BigInt(nanos);
  throw new Misfit(
    'range',
    'a Duration whose nanos are a part of its last second',
    `${seconds} s and ${nanos} ns`,
  );
}

/** One that is out of range stays in nanoseconds, for the check to refuse. */
function durationText(message: unknown): string {
  const text = `${joinDuration(message)}ns`;
  return writeDuration(readDuration(text) ?? NaN) ?? text;
}

export const WELL_KNOWN: Readonly<Record<KnownForm['form'], Known>> = {
  timestamp: { message: SECONDS, toWire: splitTime, fromWire: joinTime },
  duration: { message: SECONDS, toWire: (value) => splitDuration(value, false), fromWire: durationText },
  nanoseconds: {
    message: SECONDS,
    toWire: (value) => splitDuration(value, true),
    fromWire: (message) => Number(joinDuration(message)),
  },
  value: json(VALUE),
  object: json(STRUCT),
  array: json(LIST),
};
