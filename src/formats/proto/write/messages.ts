// The fields of one message.
import { isNever, STRING } from '../../../model/common.ts';
import { isIntegerScalar } from '../../../model/scalars.ts';
import type { Field, ListType, MapType, StructType, UnionType } from '../../../model/types.ts';
import { discriminatorOf } from '../../../model/unions.ts';
import { withMark, type Declaration, type ProtoScalar } from '../descriptor.ts';
import type { MessageForm, Slot } from './layout.ts';
import { DistinctNames, fieldName, firstFree, jsonNameOf } from './names.ts';
import { Numbering, type Drift } from './numbering.ts';
import type { Placed, Scope } from './scopes.ts';
import { hasOtherItems, isCollection, isForbidden, shapeOf, type Shape, type Typed } from './shapes.ts';
import { fieldShapeOver } from './untyped.ts';
import { variantsOf } from './variants.ts';

const ONEOF = 'kind';

export interface Types {
  readonly drift: Drift;
  readonly previous: ReadonlyMap<string, Declaration>;
  readonly readableNames: boolean;
  /** A type that holds one whole value. `wanted` names it if it is nameless; `oldType` stood here before. */
  typeOf(shape: Shape, scope: Scope, wanted: string, oldType: string | undefined): Typed;
}

interface Member {
  readonly key: string;
  readonly jsonName: string;
  readonly shape: Shape;
  readonly required: boolean;
  readonly comment?: string;
  readonly deprecated?: boolean;
}

function keyType({ key }: MapType): ProtoScalar {
  const { core } = shapeOf(key);
  if (
    core.node !== 'scalar' ||
    key.node === 'enum' ||
    !isIntegerScalar(core.scalar) ||
    core.scalar === 'integer'
  )
    return 'string';
  return `${core.scalar.startsWith('u') ? 'uint' : 'int'}${/8|16|32/.test(core.scalar) ? 32 : 64}`;
}

function commentOf(field: Field): string {
  const shape = shapeOf(field.type);
  const { core } = shape;
  const held = core.node === 'list' || core.node === 'map' ? shapeOf(core.element) : shape;
  return [
    field.description ?? (shape.name === undefined ? shape.description : undefined),
    // A named scalar has no declaration of its own to hold its comment.
    held.name !== undefined &&
      held.core.node === 'scalar' &&
      held.description !== field.description &&
      held.description,
    field.required && !isCollection(shape) && 'Required.',
    field.default !== undefined && `Default: ${JSON.stringify(field.default)}`,
    typeof field.deprecated === 'string' && `Deprecated: ${field.deprecated}`,
  ]
    .filter(Boolean)
    .join('\n');
}

class MessageBuilder {
  readonly #types: Types;
  readonly #scope: Scope;
  readonly #numbering: Numbering;
  readonly #form: MessageForm;
  readonly #jsonNames = new Set<string>();

  constructor(types: Types, form: MessageForm, { declaration, basis, scope }: Placed) {
    const names = new DistinctNames();
    if (form.form === 'union') names.hold(ONEOF);
    this.#types = types;
    this.#scope = scope;
    this.#form = form;
    this.#numbering = new Numbering(declaration, basis, types.drift, names);
  }

  build(shape: Shape): void {
    const { core, nullable } = shape;
    if (this.#form.form === 'box') {
      const key = isCollection(shape) ? 'values' : 'value';
      const comment = nullable ? 'Not set means null.' : undefined;
      const inner = { ...shape, nullable: false };
      this.#form.slots.push(this.#slot({ key, jsonName: key, shape: inner, required: !nullable, comment }));
    } else if (core.node === 'struct') this.#struct(core);
    else if (core.node === 'list') this.#tuple(core);
    else if (core.node === 'union') this.#union(core);
    this.#numbering.finish();
  }

  #jsonName(wanted: string): string {
    const name = firstFree(
      (suffix) => wanted + suffix,
      (candidate) => this.#jsonNames.has(candidate),
    );
    this.#jsonNames.add(name);
    return name;
  }

  #struct({ fields, rest }: StructType): void {
    const members = fields
      .filter(({ key }) => key !== this.#form.tag?.key)
      .filter((field) => !isForbidden(field) || this.#numbering.find(jsonNameOf(field.key), this.#jsonNames))
      .map((field) => ({
        key: field.key,
        jsonName: this.#jsonName(jsonNameOf(field.key)),
        shape: shapeOf(field.type),
        required: field.required,
        comment: commentOf(field),
        deprecated: Boolean(field.deprecated),
      }));
    for (const member of members) this.#form.slots.push(this.#slot(member));
    if (rest && isNever(rest)) this.#form.strict = true;
    else if (rest) this.#rest('otherFields', { node: 'map', key: STRING, element: rest });
  }

  #tuple(list: ListType): void {
    const { prefix = [], element } = list;
    prefix.forEach((type, index) => {
      const key = `item${index + 1}`;
      this.#form.slots.push(this.#slot({ key, jsonName: key, shape: shapeOf(type), required: false }));
    });
    if (hasOtherItems(list)) this.#rest('otherItems', { node: 'list', element });
  }

  #rest(key: string, core: ListType | MapType): void {
    const shape = { core, nullable: false };
    const comment = 'The members that have no field of their own.';
    this.#form.rest = this.#slot({ key, jsonName: this.#jsonName(key), shape, required: true, comment });
  }

  #union(union: UnionType): void {
    this.#form.tagKey = discriminatorOf(union)?.field.key;
    const variants = variantsOf(union, this.#numbering.left, this.#types).map((variant) => ({
      ...variant,
      key: this.#jsonName(variant.key),
    }));
    for (const { key, shape, variant, tags, mark } of variants) {
      const old = this.#numbering.find(key, this.#jsonNames);
      const { form, type, continues } = this.#types.typeOf(shape, this.#scope, key, old?.type);
      const about = shape.name === undefined ? shape.description : undefined;
      const comment = mark === undefined ? about : withMark(about, 'Value', mark);
      const draft = { name: fieldName(key), jsonName: key, type, oneof: ONEOF, comment };
      const number = this.#numbering.add(draft, old, continues);
      this.#form.slots.push({ key, number, form, oneof: ONEOF, variant, tags });
    }
  }

  #slot({ key, jsonName, shape: own, required, comment, deprecated }: Member): Slot {
    const old = this.#numbering.find(jsonName, this.#jsonNames);
    const shape = fieldShapeOver(old, own);
    const { core, nullable } = shape;
    const collection =
      (core.node === 'list' || core.node === 'map') && isCollection(shape) ? core : undefined;
    const held = collection ? shapeOf(collection.element) : { ...shape, nullable: false };
    const wanted = collection ? `${jsonName} item` : jsonName;
    const { form, type, continues } = this.#types.typeOf(held, this.#scope, wanted, old?.type);

    const mapKey = collection?.node === 'map' ? keyType(collection) : undefined;
    const repeated = collection?.node === 'list';
    const needsLabel = !collection && (form.form === 'scalar' || form.form === 'enum');
    const label = repeated ? 'repeated' : needsLabel ? 'optional' : undefined;
    const draft = { name: fieldName(key), jsonName, type, label, mapKey, comment, deprecated } as const;
    const number = this.#numbering.add(draft, old, continues);

    const implicit = collection !== undefined && required;
    const emptyFlag = collection && !required ? this.#flag(jsonName, 'Empty') : undefined;
    const nullFlag = nullable ? this.#flag(jsonName, 'Null') : undefined;
    return { key, number, form, repeated, mapKey, implicit, emptyFlag, nullFlag };
  }

  /** Protobuf has no null, and no presence for lists and maps. A bool beside the field leaves the field itself plain. */
  #flag(owner: string, state: 'Empty' | 'Null'): number {
    const jsonName = this.#jsonName(owner + state);
    const name = fieldName(`${fieldName(owner)} ${state}`);
    const comment = `True says that the field above is ${state.toLowerCase()}, rather than left out.`;
    const old = this.#numbering.find(jsonName, this.#jsonNames, true);
    return this.#numbering.add({ name, jsonName, type: 'bool', comment }, old);
  }
}

export function fillMessage(types: Types, shape: Shape, form: MessageForm, placed: Placed): void {
  new MessageBuilder(types, form, placed).build(shape);
}
