// Gives every shape a protobuf type, and declares the messages and enums that this takes.
import { reachable } from '../../../model/graph.ts';
import type { Type } from '../../../model/types.ts';
import { declarationsOf, scopeOf, withMark, type Declaration, type ProtoFile } from '../descriptor.ts';
import type { EnumForm, MessageForm } from './layout.ts';
import { fillMessage, type Types } from './messages.ts';
import { enumPrefix, enumValueName, pascalCase } from './names.ts';
import { fillNumberEnum, holdsNumbers } from './number-enums.ts';
import { noDrift, Numbering } from './numbering.ts';
import { canContinue, likeness, Scope, valueFinder, type Placed } from './scopes.ts';
import { isCollection, sameShape, scalarTyped, VALUE, type Core, type Shape, type Typed } from './shapes.ts';
import { rootShapeOver } from './untyped.ts';

/** Each use of a nameless type has its own message. Past this many they are shared, or they could double at each level. */
const MAX_COPIES = 5000;

interface Declared extends Typed {
  readonly shape: Shape;
}

const needsBox = (shape: Shape): boolean =>
  shape.nullable || isCollection(shape) || !['struct', 'list', 'union'].includes(shape.core.node);

export class TypeTable implements Types {
  readonly top: Scope;
  readonly drift = noDrift();
  readonly previous: ReadonlyMap<string, Declaration>;
  readonly readableNames: boolean;
  readonly #typeNames: ReadonlySet<string>;
  readonly #named = new Map<string, Declared[]>();
  readonly #nameless = new Map<Core, Declared>();
  readonly #numberEnums = new Map<string, Typed>();
  /** Messages are filled from a queue, since a chain of types may be longer than the call stack. */
  readonly #queue: (() => void)[] = [];
  #copies = 0;

  constructor(
    packageName: string,
    roots: readonly Type[],
    previous: ProtoFile | undefined,
    readableNames: boolean,
  ) {
    this.readableNames = readableNames;
    this.top = new Scope(scopeOf(packageName), [], previous?.declarations ?? []);
    this.previous = declarationsOf(previous ? [previous] : []);
    this.#typeNames = new Set([...reachable(roots)].map((type) => pascalCase(type.name ?? '', 'Type')));
  }

  /** Fills a request or a response, and all that it leads to. */
  root(shape: Shape, placed: Placed): MessageForm {
    const form = this.#message(rootShapeOver(placed.basis, shape), placed);
    for (const fill of this.#queue) fill();
    this.#queue.length = 0;
    return form;
  }

  typeOf(shape: Shape, scope: Scope, wanted: string, oldType: string | undefined): Typed {
    const { core, nullable } = shape;
    if (core.node === 'any') return VALUE;
    if (core.node === 'scalar' && !nullable) return this.#numberEnum(shape, oldType) ?? scalarTyped(core);
    const kind = core.node === 'enum' && !nullable ? 'enum' : 'message';
    const found = this.previous.get(oldType ?? '');
    const old = found && canContinue(found, kind) ? found : undefined;
    if (shape.name !== undefined) return this.#namedType(shape, kind, old);

    const copy = this.#nameless.get(core);
    if (++this.#copies > MAX_COPIES && copy && sameShape(copy.shape, shape)) return copy;
    const declared = this.#declare(
      shape,
      old && scope.left.get(old.name) === old
        ? scope.keep(old, undefined)
        : scope.add(kind, pascalCase(wanted, 'Type'), undefined, this.#basis(old, shape)),
    );
    this.#nameless.set(core, declared);
    return declared;
  }

  /** A field that was a bare integer stays one, and one that was an enum does not need the names again. */
  #numberEnum(shape: Shape, oldType: string | undefined): Typed | undefined {
    const found = this.previous.get(oldType ?? '');
    const old = found && holdsNumbers(found) ? found : undefined;
    const isNamed = this.readableNames && shape.name !== undefined && shape.numberNames !== undefined;
    if (!shape.numbers || !(old || isNamed) || /^int\d+$/.test(oldType ?? '')) return undefined;
    const name = shape.name === undefined ? (old?.name ?? '') : pascalCase(shape.name, 'Type');
    const identity = JSON.stringify([name, shape.numbers, [...(shape.numberNames ?? [])]]);
    let typed = this.#numberEnums.get(identity);
    if (!typed) {
      const kept = [old?.name ?? '', name]
        .map((each) => this.top.left.get(each))
        .find((each) => each && holdsNumbers(each));
      const { description } = shape;
      const placed = kept ? this.top.keep(kept, description) : this.top.add('enum', name, description);
      typed = { form: fillNumberEnum(shape, placed, this.drift), type: placed.declaration.fullName };
      this.#numberEnums.set(identity, typed);
    }
    return { ...typed, continues: old?.fullName };
  }

  /** A type that was renamed or split carries on the numbers of the old one, so the field that holds it can too. */
  #basis(old: Declaration | undefined, shape: Shape): Declaration | undefined {
    const judged = shape.nullable ? { core: { node: 'any' } as const, nullable: false } : shape;
    return old && likeness(old, judged) > 0 ? old : undefined;
  }

  #namedType(shape: Shape, kind: Declaration['kind'], old: Declaration | undefined): Typed {
    const name = (shape.nullable ? 'Nullable' : '') + pascalCase(shape.name ?? '', 'Type');
    const namesakes = this.#named.get(name) ?? [];
    this.#named.set(name, namesakes);
    const twins = namesakes.filter((other) => sameShape(other.shape, shape));
    const heir = old && twins.find((twin) => twin.continues === old.fullName);
    if (heir) return heir;

    const isOwn = ({ name: other }: Declaration): boolean =>
      other === name ||
      (other.startsWith(name) && /^\d+$/.test(other.slice(name.length)) && !this.#typeNames.has(other));
    const free = [...this.top.left.values()].filter((other) => isOwn(other) && canContinue(other, kind));
    const basis = this.#basis(old, shape);
    let kept = free.find((other) => other === old);
    if (!kept && twins[0] && !basis) return twins[0];
    if (!kept && !(basis && isOwn(basis)))
      kept = free.sort((a, b) => likeness(b, shape) - likeness(a, shape))[0];
    if (kept && kept !== old && twins[0]) return twins[0];

    const { description } = shape;
    const placed = kept ? this.top.keep(kept, description) : this.top.add(kind, name, description, basis);
    const declared = this.#declare(shape, placed);
    namesakes.push(declared);
    return declared;
  }

  #declare(shape: Shape, placed: Placed): Declared {
    const { declaration, basis } = placed;
    const values = shape.core.node === 'enum' ? (shape.core.values as string[]) : [];
    const form = declaration.kind === 'enum' ? this.#enum(values, placed) : this.#message(shape, placed);
    return { shape, form, type: declaration.fullName, continues: basis?.fullName };
  }

  #message(shape: Shape, placed: Placed): MessageForm {
    const { core, nullable, tag } = shape;
    const kind = needsBox(shape)
      ? 'box'
      : core.node === 'struct' || core.node === 'union'
        ? core.node
        : 'tuple';
    const form: MessageForm = { form: kind, slots: [], nullable, tag };
    this.#queue.push(() => fillMessage(this, shape, form, placed));
    return form;
  }

  #enum(values: readonly string[], { declaration, basis, scope }: Placed): EnumForm {
    const prefix = enumPrefix(declaration.name);
    const textOf = basis && valueFinder(basis, values);
    const isRenamed = basis !== undefined && basis.fullName !== declaration.fullName;
    const zero = !isRenamed && basis?.fields.find((field) => field.number === 0)?.name;
    const unset = zero || scope.valueNames.claim(`${prefix}UNSPECIFIED`);
    declaration.fields.push({ name: unset, number: 0, type: '', jsonName: '' });

    const before = new Map(
      basis?.fields
        .filter((field) => field.number !== 0)
        .map((field) => {
          const wanted = prefix + field.name.replace(enumPrefix(basis.name), '');
          const name = isRenamed ? scope.valueNames.claim(wanted) : field.name;
          return [textOf?.(field) ?? field, { ...field, name }];
        }),
    );
    const carried = basis && { ...basis, fields: [...before.values()] };
    const numbering = new Numbering(declaration, carried, this.drift, scope.valueNames);
    const numbers = new Map<string, number>();
    for (const value of values) {
      const comment = withMark(undefined, 'Value', value);
      const draft = { name: enumValueName(prefix, value), type: '', jsonName: '', comment };
      numbers.set(value, numbering.add(draft, before.get(value)));
    }
    numbering.finish();
    return { form: 'enum', numbers, values: new Map([...numbers].map(([value, number]) => [number, value])) };
  }
}
