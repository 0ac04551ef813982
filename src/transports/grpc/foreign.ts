// The messages of someone else's .proto as types, with their layout.
import { ANY, STRING } from '../../model/common.ts';
import { PluginError } from '../../model/error.ts';
import type { Field, ScalarName, Type } from '../../model/types.ts';
import {
  declarationsOf,
  isProtoScalar,
  type Declaration,
  type ProtoField,
  type ProtoFile,
  type ProtoScalar,
} from '../../formats/proto/descriptor.ts';
import type { Form, MessageForm, Slot } from '../../formats/proto/write/layout.ts';
import { WRAPPED } from '../../formats/proto/read/link.ts';

interface Laid {
  readonly type: Type;
  readonly form: Form;
}

function scalarOf(wire: ProtoScalar): Laid {
  const sign = wire.startsWith('u') || wire.startsWith('fixed') ? 'uint' : 'int';
  const whole = /\d+$/.exec(wire)?.[0];
  const name = whole ? sign + whole : wire === 'double' ? 'float64' : wire === 'float' ? 'float32' : wire;
  return { type: { node: 'scalar', scalar: name as ScalarName }, form: { form: 'scalar', wire } };
}

/** As in protobuf's own JSON, a wrapper stands for its value. */
function wrapperOf(name: string): [string, Laid] {
  const { type, form } = scalarOf(name.toLowerCase() as ProtoScalar);
  const slots = [{ key: 'value', number: 1, form, implicit: true }];
  return [`${name}Value`, { type, form: { form: 'box', slots } }];
}

const GOOGLE = new Map<string, Laid>([
  ['Timestamp', { type: { node: 'scalar', scalar: 'datetime' }, form: { form: 'timestamp' } }],
  ['Duration', { type: { node: 'scalar', scalar: 'duration' }, form: { form: 'duration' } }],
  ['Value', { type: ANY, form: { form: 'value' } }],
  ['Struct', { type: { node: 'map', key: STRING, element: ANY }, form: { form: 'object' } }],
  ['ListValue', { type: { node: 'list', element: ANY }, form: { form: 'array' } }],
  ...WRAPPED.map(wrapperOf),
]);

function enumOf({ name, comment, fields }: Declaration): Laid {
  // Of several names for one number, the first is read.
  const values = new Map(fields.toReversed().map((field) => [field.number, field.name]));
  const numbers = new Map(fields.map((field) => [field.name, field.number]));
  return {
    type: { node: 'enum', name, description: comment, values: [...numbers.keys()] },
    form: { form: 'enum', numbers, values },
  };
}

export class ForeignTypes {
  readonly #declarations: ReadonlyMap<string, Declaration>;
  readonly #implicit: ReadonlySet<string>;
  readonly #laid = new Map<string, Laid>();
  /** Messages are filled from a queue, since they may hold each other. */
  readonly #queue: (() => void)[] = [];

  constructor(files: readonly ProtoFile[]) {
    this.#declarations = declarationsOf(files);
    this.#implicit = new Set(declarationsOf(files.filter((file) => file.implicitPresence)).keys());
  }

  /** Throws `INVALID_SCHEMA` if the message leads to a type that no file declares. */
  root(name: string): Laid {
    try {
      const laid = this.#of(name);
      for (const fill of this.#queue) fill();
      return laid;
    } catch (error) {
      // Some are half filled.
      this.#laid.clear();
      throw error;
    } finally {
      this.#queue.length = 0;
    }
  }

  #of(name: string): Laid {
    if (isProtoScalar(name)) return scalarOf(name);
    const known = this.#laid.get(name) ?? GOOGLE.get(name.replace(/^\.google\.protobuf\./, ''));
    if (known) return known;
    const declaration = this.#declarations.get(name);
    if (!declaration) throw new PluginError('INVALID_SCHEMA', `no .proto declares the type ${name}`);
    const laid = declaration.kind === 'enum' ? enumOf(declaration) : this.#message(declaration);
    this.#laid.set(name, laid);
    return laid;
  }

  #message({ name, fullName, comment, fields: members }: Declaration): Laid {
    const fields: Field[] = [];
    const form: MessageForm = { form: 'struct', slots: [] };
    const struct: Type = { node: 'struct', name, description: comment, fields };
    this.#queue.push(() => {
      for (const member of members) {
        const [field, slot] = this.#member(member, this.#implicit.has(fullName));
        fields.push(field);
        form.slots.push(slot);
      }
    });
    return { type: { node: 'ref', name, resolve: () => struct }, form };
  }

  #member(member: ProtoField, hasImplicitPresence: boolean): [Field, Slot] {
    const { jsonName: key, number, label, oneof, comment: description, deprecated } = member;
    const { type: element, form } = this.#of(member.type);
    const mapKey = member.mapKey as ProtoScalar | undefined;
    const repeated = label === 'repeated';
    const keyType: Type | undefined =
      mapKey === 'bool' ? { node: 'enum', values: ['true', 'false'] } : mapKey && this.#of(mapKey).type;
    const type: Type = keyType
      ? { node: 'map', key: keyType, element }
      : repeated
        ? { node: 'list', element }
        : element;
    const isPlain = (form.form === 'scalar' || form.form === 'enum') && !label && oneof === undefined;
    const implicit = repeated || mapKey !== undefined || (isPlain && hasImplicitPresence);
    return [
      { name: key, key, type, required: label === 'required', description, deprecated },
      { key, number, form, repeated, mapKey, implicit, oneof },
    ];
  }
}
