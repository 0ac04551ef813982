// A map as the bytes of a message. The map may be unchecked, where its schema is another library's.
import protobuf, { type Writer } from 'protobufjs';
import type { Settings } from '../../engine/options.ts';
import { describeChoices } from '../../model/describe.ts';
import { describeValue, quote } from '../../model/issue.ts';
import { getOwn, isRecord, presentKeys, type Members } from '../../values/objects.ts';
import type { ProtoScalar } from '../../formats/proto/descriptor.ts';
import type { Form, MessageForm, Slot } from '../../formats/proto/write/layout.ts';
import { deeper, Misfit, wrongType } from './misfit.ts';
import { DELIMITED, VARINT, wireTypeOf, writeScalar } from './scalars.ts';
import { VariantChooser } from './variant.ts';
import { WELL_KNOWN } from './well-known.ts';

const tag = (writer: Writer, number: number, wireType: number): Writer =>
  writer.uint32(number * 8 + wireType);

function keyOnWire(key: string, wire: ProtoScalar): unknown {
  if (wire === 'bool') return key === 'true' || (key === 'false' ? false : key);
  return wire.endsWith('32') && String(Number(key)) === key ? Number(key) : key;
}

const takesNull = ({ form, nullFlag, repeated, mapKey }: Slot): boolean =>
  nullFlag !== undefined || (form.form === 'value' && !repeated && !mapKey);

export class Encoder {
  readonly #variants: VariantChooser;

  constructor(settings: Settings) {
    this.#variants = new VariantChooser(settings);
  }

  /** Throws a `Misfit` for what the message cannot hold. */
  encode(form: Form, map: unknown): Buffer {
    const writer = protobuf.Writer.create();
    this.#body(writer, form, map, 0);
    return writer.finish() as Buffer;
  }

  #body(writer: Writer, form: Form, value: unknown, depth: number): void {
    switch (form.form) {
      case 'scalar':
        return void writeScalar(writer, form, value);
      case 'enum': {
        const number = form.numbers.get(value);
        if (number !== undefined) return void writer.int32(number);
        throw new Misfit('enum', describeChoices([...form.values.values()]), describeValue(value));
      }
      case 'struct':
        return this.#struct(writer, form, value, deeper(depth));
      case 'tuple':
        return this.#tuple(writer, form, value, deeper(depth));
      case 'union':
        return this.#slot(writer, this.#variants.choose(form, value), value, deeper(depth));
      case 'box':
        if (value === undefined || (value === null && form.nullable)) return;
        return form.slots.forEach((slot) => this.#slot(writer, slot, value, deeper(depth)));
      default: {
        const { message, toWire } = WELL_KNOWN[form.form];
        return this.#body(writer, message, toWire(value), depth);
      }
    }
  }

  #field(writer: Writer, number: number, form: Form, value: unknown, depth: number): void {
    tag(writer, number, wireTypeOf(form));
    if (form.form === 'scalar' || form.form === 'enum') return this.#body(writer, form, value, depth);
    this.#body(writer.fork(), form, value, depth);
    writer.ldelim();
  }

  #struct(writer: Writer, form: MessageForm, value: unknown, depth: number): void {
    if (!isRecord(value)) throw wrongType('an object', value);
    let chosen: Map<string, string> | undefined;
    for (const slot of form.slots) {
      const member = getOwn(value, slot.key);
      if (member === undefined || (member === null && !takesNull(slot) && !form.strict && !form.rest))
        continue;
      try {
        if (slot.oneof !== undefined) {
          const rival = (chosen ??= new Map<string, string>()).get(slot.oneof);
          if (rival !== undefined)
            throw new Misfit('union', `one member of ${slot.oneof}`, `${quote(rival)} too`);
          chosen.set(slot.oneof, slot.key);
        }
        this.#slot(writer, slot, member, depth);
      } catch (error) {
        throw Misfit.under(slot.key, error);
      }
    }
    if (!form.rest && !form.strict) return;
    const declared = new Set([form.tag?.key, ...form.slots.map(({ key }) => key)]);
    const others = presentKeys(value).filter((key) => !declared.has(key));
    if (form.rest) this.#entries(writer, form.rest, value, others, depth);
    else if (others.length > 0)
      throw Misfit.under(others[0], new Misfit('unknown_key', 'no such key', 'one'));
  }

  #tuple(writer: Writer, { slots, rest }: MessageForm, value: unknown, depth: number): void {
    if (!Array.isArray(value)) throw wrongType('an array', value);
    slots.slice(0, value.length).forEach((slot, index) => {
      try {
        this.#slot(writer, slot, value[index], depth);
      } catch (error) {
        throw Misfit.under(index, error);
      }
    });
    if (rest) this.#items(writer, rest, value, slots.length, depth);
    else if (value.length > slots.length)
      throw new Misfit('length', `at most ${slots.length} items`, String(value.length));
  }

  #slot(writer: Writer, slot: Slot, value: unknown, depth: number): void {
    if (value === null && slot.nullFlag !== undefined)
      return void tag(writer, slot.nullFlag, VARINT).bool(true);
    let size: number;
    if (slot.repeated) {
      if (!Array.isArray(value)) throw wrongType('an array', value);
      this.#items(writer, slot, value, 0, depth);
      size = value.length;
    } else if (slot.mapKey) {
      if (!isRecord(value)) throw wrongType('an object', value);
      const keys = presentKeys(value);
      this.#entries(writer, slot, value, keys, depth);
      size = keys.length;
    } else return this.#field(writer, slot.number, slot.form, value, depth);
    if (size === 0 && slot.emptyFlag !== undefined) tag(writer, slot.emptyFlag, VARINT).bool(true);
  }

  #items(
    writer: Writer,
    { number, form }: Slot,
    items: readonly unknown[],
    from: number,
    depth: number,
  ): void {
    if (items.length <= from) return;
    const isPacked = wireTypeOf(form) !== DELIMITED;
    if (isPacked) tag(writer, number, DELIMITED).fork();
    for (let index = from; index < items.length; index++) {
      try {
        if (isPacked) this.#body(writer, form, items[index], depth);
        else this.#field(writer, number, form, items[index], depth);
      } catch (error) {
        throw Misfit.under(index, error);
      }
    }
    if (isPacked) writer.ldelim();
  }

  #entries(writer: Writer, slot: Slot, members: Members, keys: readonly string[], depth: number): void {
    const { number, form, mapKey: wire = 'string' } = slot;
    for (const key of keys) {
      try {
        tag(writer, number, DELIMITED).fork();
        this.#field(writer, 1, { form: 'scalar', wire }, keyOnWire(key, wire), depth);
        this.#field(writer, 2, form, members[key], depth);
        writer.ldelim();
      } catch (error) {
        throw Misfit.under(key, error);
      }
    }
  }
}
