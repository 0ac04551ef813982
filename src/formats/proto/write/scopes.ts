// Names messages and enums, and finds the declarations of the previous file that they carry on.
import {
  declarationsOf,
  markOf,
  newDeclaration,
  scopeOf,
  type Declaration,
  type ProtoField,
  type ProtoFile,
} from '../descriptor.ts';
import { DistinctNames, enumPrefix, enumValueName, firstFree, jsonNameOf } from './names.ts';
import { carriedFields, type Shape } from './shapes.ts';

/** Compilers refuse messages that are nested about 32 deep. */
const MAX_NESTING = 12;

const RETIRED = 'No longer used. It stays so that its numbers keep their meaning.';

/** A declaration being made, with the previous one whose numbers it keeps. */
export interface Placed {
  readonly declaration: Declaration;
  readonly basis: Declaration | undefined;
  readonly scope: Scope;
}

/** The file, or a message, as a place for declarations. */
export class Scope {
  readonly fullName: string;
  readonly declarations: Declaration[];
  /** What the previous file had here and nothing has taken over yet. */
  readonly left: Map<string, Declaration>;
  /** The values of enums share the scope that holds those enums. */
  readonly valueNames = new DistinctNames();
  readonly #taken = new Set<string>();
  readonly #inner: Scope[] = [];
  readonly #depth: number;

  constructor(fullName: string, declarations: Declaration[], old: readonly Declaration[], depth = 0) {
    this.fullName = fullName;
    this.declarations = declarations;
    this.left = new Map(old.map((declaration) => [declaration.name, declaration]));
    this.#depth = depth;
    for (const { name, kind, fields } of old) {
      this.#taken.add(name);
      if (kind === 'enum') for (const value of fields) this.valueNames.hold(value.name);
    }
  }

  readonly isTaken = (name: string): boolean => this.#taken.has(name);

  hold(name: string): void {
    this.#taken.add(name);
  }

  /** Takes over a previous declaration of this scope, name and all. */
  keep(old: Declaration, comment: string | undefined): Placed {
    this.left.delete(old.name);
    return this.#place(newDeclaration(old.kind, this.fullName, old.name, comment), old);
  }

  add(kind: Declaration['kind'], wanted: string, comment: string | undefined, basis?: Declaration): Placed {
    // A map field declares a hidden message, whose name ends in Entry.
    const stem = this.#depth > 0 && wanted.endsWith('Entry') ? `${wanted}Type` : wanted;
    const name = firstFree((suffix) => stem + suffix, this.isTaken);
    this.hold(name);
    return this.#place(newDeclaration(kind, this.fullName, name, comment), basis);
  }

  #place(declaration: Declaration, basis: Declaration | undefined): Placed {
    this.declarations.push(declaration);
    if (declaration.kind === 'enum' || this.#depth >= MAX_NESTING) return { declaration, basis, scope: this };
    const old = basis?.fullName === declaration.fullName ? basis.nested : [];
    const scope = new Scope(declaration.fullName, declaration.nested, old, this.#depth + 1);
    this.#inner.push(scope);
    return { declaration, basis, scope };
  }

  /** Keeps what nothing took over, so that a plugin or a type that comes back finds its numbers. */
  finish(): void {
    for (const old of this.left.values()) this.declarations.push({ ...old, comment: RETIRED });
    for (const scope of this.#inner) scope.finish();
  }
}

/** The text that a previous enum value stands for. Where its comment is gone, its name may still tell. */
export function valueFinder(
  old: Declaration,
  values: readonly string[],
): (field: ProtoField) => string | undefined {
  const byName = new Map<string, string | undefined>();
  for (const value of values) {
    const name = enumValueName(enumPrefix(old.name), value);
    byName.set(name, byName.has(name) ? undefined : value);
  }
  const names = new Set(old.fields.map((field) => field.name));
  return (field) => {
    const hadTwin = names.has(`${field.name}_2`);
    return (
      markOf(field.comment, 'Value') ?? (hadTwin || field.number === 0 ? undefined : byName.get(field.name))
    );
  };
}

/** Whether a shape can take this declaration's place at all. The zero of our enums means "not set". */
export function canContinue(old: Declaration, kind: Declaration['kind']): boolean {
  const isUnset = ({ name, number }: ProtoField): boolean => number === 0 && name.endsWith('UNSPECIFIED');
  return old.kind === kind && (kind === 'message' || old.fields.some(isUnset));
}

/** From 0 to 1: how many members a previous declaration shares with a shape. */
export function likeness(old: Declaration, { core, tag }: Shape): number {
  let names: string[];
  let before: (string | undefined)[];
  if (old.kind === 'enum' && core.node === 'enum') {
    names = core.values as string[];
    before = old.fields.filter((field) => field.number !== 0).map(valueFinder(old, names));
  } else if (core.node === 'struct') {
    names = carriedFields(core)
      .filter(({ key }) => key !== tag?.key)
      .map(({ key }) => jsonNameOf(key));
    before = old.fields.map((field) => field.jsonName);
  } else {
    const isUnion = old.fields.some((field) => field.oneof !== undefined);
    const isWrapper = old.fields.every((field) => /^(?:value|item\d|otherItems)/.test(field.jsonName));
    return (core.node === 'union' ? isUnion : isWrapper) ? 0.5 : 0;
  }
  const wanted = new Set<string | undefined>(names);
  const shared = before.filter((name) => wanted.has(name)).length;
  return names.length + before.length === 0 ? 1 : shared / (names.length + before.length - shared);
}

/** The same file under another package's name. */
export function movedTo(file: ProtoFile, packageName: string): ProtoFile {
  const own = declarationsOf([file]);
  const move = (type: string): string =>
    own.has(type) ? scopeOf(packageName) + type.slice(scopeOf(file.package).length) : type;
  const moved = (declaration: Declaration): Declaration => ({
    ...declaration,
    fullName: move(declaration.fullName),
    fields: declaration.fields.map((field) => ({ ...field, type: move(field.type) })),
    nested: declaration.nested.map(moved),
  });
  const services = file.services.map((service) => ({
    ...service,
    methods: service.methods.map((method) => ({
      ...method,
      input: move(method.input),
      output: move(method.output),
    })),
  }));
  return { ...file, package: packageName, declarations: file.declarations.map(moved), services };
}
