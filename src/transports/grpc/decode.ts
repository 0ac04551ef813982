// The bytes of a message as a map. What was not sent stays absent, so that the check can miss it.
import protobuf, { type Reader } from 'protobufjs';
import { describeChoices, listWords } from '../../model/describe.ts';
import { messageOf } from '../../model/error.ts';
import { setOwn, type Members } from '../../values/objects.ts';
import type { EnumForm, Form, MessageForm, Slot } from '../../formats/proto/write/layout.ts';
import { deeper, malformed, Misfit } from './misfit.ts';
import { DELIMITED, readScalar, VARINT, wireTypeOf, zeroOf } from './scalars.ts';
import { WELL_KNOWN } from './well-known.ts';

/** Where one occurrence of a field lies, without its tag and length. */
interface Span {
  readonly wireType: number;
  readonly start: number;
  readonly end: number;
}

type Fields = ReadonlyMap<number, readonly Span[]>;

const NONE: readonly Span[] = [];

function enter(reader: Reader, { start, end }: Span): Reader {
  reader.pos = start;
  reader.len = end;
  return reader;
}

/** A message that was sent in several parts is their sum. */
function fieldsIn(reader: Reader, parts: readonly Span[]): Fields {
  const fields = new Map<number, Span[]>();
  for (const part of parts) {
    for (enter(reader, part); reader.pos < part.end;) {
      const tag = reader.uint32();
      const [number, wireType] = [tag >>> 3, tag & 7];
      if (number === 0) throw malformed('a field without a number');
      const length = wireType === DELIMITED ? reader.uint32() : undefined;
      const start = reader.pos;
      if (length === undefined) reader.skipType(wireType);
      else reader.skip(length);
      const span = { wireType, start, end: reader.pos };
      if (!fields.get(number)?.push(span)) fields.set(number, [span]);
    }
  }
  return fields;
}

function enumValue({ values }: EnumForm, number: number, mayBeUnset: boolean): unknown {
  if (values.has(number) || (number === 0 && mayBeUnset)) return values.get(number);
  throw new Misfit('enum', describeChoices([...values.values()]), `the enum number ${number}`);
}

/** No span gives the zero of the form. */
function one(reader: Reader, form: Form, spans: readonly Span[], depth: number, mayBeUnset = false): unknown {
  const wireType = wireTypeOf(form);
  if (spans.some((span) => span.wireType !== wireType)) throw malformed('a field of another type');
  const last = spans.at(-1);
  switch (form.form) {
    case 'scalar':
      return last ? readScalar(enter(reader, last), form) : zeroOf(form);
    case 'enum':
      return enumValue(form, last ? enter(reader, last).int32() : 0, mayBeUnset);
    case 'struct':
      return structOf(reader, form, fieldsIn(reader, spans), deeper(depth));
    case 'tuple':
      return tupleOf(reader, form, fieldsIn(reader, spans), deeper(depth));
    case 'union':
      return variantOf(reader, form, fieldsIn(reader, spans), deeper(depth));
    case 'box': {
      const value = form.slots[0] && slotOf(reader, form.slots[0], fieldsIn(reader, spans), deeper(depth));
      return value === undefined && form.nullable ? null : value;
    }
    default: {
      const { message, fromWire } = WELL_KNOWN[form.form];
      return fromWire(one(reader, message, spans, depth));
    }
  }
}

function itemsOf(
  reader: Reader,
  { form, number }: Slot,
  fields: Fields,
  depth: number,
  items: unknown[],
): unknown[] {
  try {
    for (const span of fields.get(number) ?? NONE) {
      if (span.wireType !== DELIMITED || wireTypeOf(form) === DELIMITED)
        items.push(one(reader, form, [span], depth));
      else if (form.form === 'enum')
        for (enter(reader, span); reader.pos < span.end;) items.push(enumValue(form, reader.int32(), false));
      else if (form.form === 'scalar')
        for (enter(reader, span); reader.pos < span.end;) items.push(readScalar(reader, form));
    }
  } catch (error) {
    throw Misfit.under(items.length, error);
  }
  return items;
}

function entriesOf(reader: Reader, slot: Slot, fields: Fields, depth: number): Members {
  const members: Members = {};
  for (const span of fields.get(slot.number) ?? NONE) {
    if (span.wireType !== DELIMITED) throw malformed('a field of another type');
    const entry = fieldsIn(reader, [span]);
    const key = String(
      one(reader, { form: 'scalar', wire: slot.mapKey ?? 'string' }, entry.get(1) ?? NONE, depth),
    );
    try {
      setOwn(members, key, one(reader, slot.form, entry.get(2) ?? NONE, depth));
    } catch (error) {
      throw Misfit.under(key, error);
    }
  }
  return members;
}

function isRaised(reader: Reader, fields: Fields, flag: number | undefined): boolean {
  const span = flag === undefined ? undefined : fields.get(flag)?.at(-1);
  return span?.wireType === VARINT && enter(reader, span).bool();
}

function slotOf(reader: Reader, slot: Slot, fields: Fields, depth: number): unknown {
  const spans = fields.get(slot.number) ?? NONE;
  // Some clients write an empty list as a packed field of no length.
  const isPacked = slot.repeated && wireTypeOf(slot.form) !== DELIMITED;
  const isSent = isPacked ? spans.some(({ start, end }) => end > start) : spans.length > 0;
  if (isRaised(reader, fields, slot.nullFlag)) {
    if (isSent) throw new Misfit('type', 'a value or its null flag', 'both');
    return null;
  }
  if (!isSent && !slot.implicit && !isRaised(reader, fields, slot.emptyFlag)) return undefined;
  if (slot.repeated) return itemsOf(reader, slot, fields, depth, []);
  return slot.mapKey ? entriesOf(reader, slot, fields, depth) : one(reader, slot.form, spans, depth, true);
}

/** Of the members of a oneof, the one that was written last counts. */
function winnerOf(slots: readonly Slot[], oneof: string | undefined, fields: Fields): Slot | undefined {
  const placeOf = ({ number }: Slot): number => fields.get(number)?.at(-1)?.start ?? -1;
  const sent = slots.filter((slot) => slot.oneof === oneof && fields.has(slot.number));
  return sent.sort((a, b) => placeOf(b) - placeOf(a))[0];
}

function variantOf(reader: Reader, { slots }: MessageForm, fields: Fields, depth: number): unknown {
  const slot = winnerOf(slots, slots[0]?.oneof, fields);
  if (slot) return one(reader, slot.form, fields.get(slot.number) ?? NONE, depth);
  throw new Misfit(
    'union',
    `one of ${listWords(
      slots.map(({ key }) => key),
      'or',
    )}`,
    'none of them',
  );
}

function structOf(reader: Reader, { slots, rest, tag }: MessageForm, fields: Fields, depth: number): Members {
  const members = rest ? entriesOf(reader, rest, fields, depth) : {};
  const twice = rest && [...slots, ...(tag ? [tag] : [])].find(({ key }) => Object.hasOwn(members, key));
  if (twice)
    throw Misfit.under(twice.key, new Misfit('key', 'this member in its own field', 'it among the others'));
  if (tag) setOwn(members, tag.key, tag.value);
  for (const slot of slots) {
    if (slot.oneof !== undefined && winnerOf(slots, slot.oneof, fields) !== slot) continue;
    try {
      const value = slotOf(reader, slot, fields, depth);
      if (value !== undefined) setOwn(members, slot.key, value);
    } catch (error) {
      throw Misfit.under(slot.key, error);
    }
  }
  return members;
}

function tupleOf(reader: Reader, { slots, rest }: MessageForm, fields: Fields, depth: number): unknown[] {
  const items = slots.map((slot, index) => {
    try {
      return slotOf(reader, slot, fields, depth);
    } catch (error) {
      throw Misfit.under(index, error);
    }
  });
  if (rest) itemsOf(reader, rest, fields, depth, items);
  items.length = items.findLastIndex((item) => item !== undefined) + 1;
  const gap = items.indexOf(undefined);
  if (gap >= 0) throw Misfit.under(gap, new Misfit('missing', 'an item before the later ones', 'nothing'));
  return items;
}

/** Throws a `Misfit` for bytes that are not such a message. Fields that the form lacks are passed over. */
export function decode(form: Form, bytes: Uint8Array): unknown {
  try {
    return one(
      protobuf.Reader.create(bytes),
      form,
      [{ wireType: DELIMITED, start: 0, end: bytes.length }],
      0,
    );
  } catch (error) {
    // These are how protobufjs's reader refuses.
    const isDamage = /^(index out of range|invalid (varint|wire type)|maximum nesting)/.test(
      messageOf(error),
    );
    throw isDamage ? malformed('bytes that are damaged or cut short') : error;
  }
}
