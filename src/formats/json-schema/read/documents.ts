// The documents of one reading: where each schema stands, and what a reference points to. Nothing is fetched.
import { quote, type Path } from '../../../model/issue.ts';
import type { Json } from '../../../model/types.ts';
import { jsonEqual } from '../../../values/json.ts';
import { getOwn, isObject } from '../../../values/objects.ts';
import { BASE, memberAt, resolveAddress, showAddress, splitAddress, stepsOf } from './addresses.ts';
import { knownDialect, withVocabularies, type Dialect } from './dialects.ts';
import { forEachSubschema, type SchemaObject } from './keywords.ts';
import { snapshot } from './snapshot.ts';

/** The other documents, by address. */
export interface Library {
  /** Those that may be searched for an `$id`. */
  readonly addresses: readonly string[];
  get(address: string): unknown;
  /** Says how to supply one that is missing. */
  readonly remedy: string;
}

/** A document, or a schema within one that has an `$id`. References inside it resolve against its address. */
export interface Resource {
  readonly address: string;
  /** The address under which its document was given. */
  readonly source: string;
  root: Place | undefined;
  readonly anchors: Map<string, Place>;
  /** `$recursiveAnchor` has the empty name. */
  readonly dynamicAnchors: Map<string, Place>;
}

export interface Place {
  readonly schema: Json;
  /** From the root of its document. */
  readonly path: Path;
  readonly resource: Resource;
  readonly dialect: Dialect;
  /** A `$schema`, here or further out, that cannot be honoured. */
  readonly fault?: { readonly path: Path; readonly value: Json; readonly message: string } | undefined;
}

const MAX_META_SCHEMAS = 8;

const newResource = (address: string, source: string): Resource => ({
  address,
  source,
  root: undefined,
  anchors: new Map(),
  dynamicAnchors: new Map(),
});

export class Documents {
  readonly root: Place;
  readonly #library: Library;
  readonly #places = new Map<Json, Place>();
  readonly #resources = new Map<string, Resource>();
  /** Addresses that schemas with different rules lay claim to. */
  readonly #contested = new Set<string>();
  readonly #unopened: Set<string>;

  constructor(document: unknown, address: string, dialect: Dialect, library: Library) {
    this.#library = library;
    this.#unopened = new Set(library.addresses);
    this.root = this.#open(snapshot(document, showAddress(address)), address, dialect);
  }

  /** The place of a schema at these steps from another. Its `$id`s and anchors are known from then on. */
  within(outer: Place, schema: Json, steps: Path): Place {
    const known = this.#places.get(schema);
    if (known) return known;
    const path = [...outer.path, ...steps];
    if (!isObject(schema)) return { ...outer, schema, path };
    const place = this.#identify(schema as SchemaObject, path, outer);
    this.#places.set(schema, place);
    forEachSubschema(schema as SchemaObject, (part, partSteps) => this.within(place, part, partSteps));
    return place;
  }

  /** What a reference points to, or why it cannot be followed. */
  follow(from: Place, ref: string): Place | string {
    const [address, fragment] = splitAddress(ref);
    const resource = address === '' ? from.resource : this.#find(address, from);
    if (typeof resource === 'string') return resource;
    const steps = stepsOf(fragment);
    if (!steps)
      return resource.anchors.get(fragment) ?? 'is neither a JSON Pointer nor the name of an anchor';
    let place = resource.root as Place;
    let schema: Json | undefined = place.schema;
    let way: (string | number)[] = [];
    for (const [index, text] of steps.entries()) {
      const step: string | number =
        Array.isArray(schema) && /^(?:0|[1-9]\d*)$/.test(text) ? Number(text) : text;
      schema = memberAt(schema, step);
      if (schema === undefined) return 'points to nothing';
      way.push(step);
      const hasId = isObject(schema) && typeof getOwn(schema, '$id') === 'string';
      if (hasId || this.#places.has(schema) || index === steps.length - 1)
        [place, way] = [this.within(place, schema, way), []];
    }
    return place;
  }

  #open(schema: Json, address: string, dialect: Dialect): Place {
    this.#unopened.delete(address);
    const resource = newResource(address, address);
    this.#resources.set(address, resource);
    return (resource.root = this.within({ schema, path: [], resource, dialect }, schema, []));
  }

  #load(address: string | undefined, dialect: Dialect): Resource | undefined {
    if (address === undefined) return undefined;
    const known = this.#resources.get(address);
    const document = known ? undefined : this.#library.get(address);
    if (document !== undefined)
      return this.#open(snapshot(document, showAddress(address)), address, dialect).resource;
    return known?.root?.resource;
  }

  /** A document without a `$schema` is in the dialect of the one that first refers to it. */
  #find(relative: string, { resource, dialect }: Place): Resource | string {
    const address = resolveAddress(relative, resource.address);
    if (address === resource.address) return resource;
    if (this.#contested.has(address ?? '')) return 'is the "$id" of several schemas that differ';
    // An `$id` often names where a document will be published, while its neighbours still lie beside it.
    let found =
      this.#load(address, dialect) ?? this.#load(resolveAddress(relative, resource.source), dialect);
    for (const other of this.#unopened) {
      if (found) break;
      this.#load(other, dialect);
      found = this.#resources.get(address ?? '');
    }
    const isTelling = address !== undefined && address !== relative && !address.startsWith(BASE);
    return found ?? `is in another document${isTelling ? `, ${address}` : ''}: ${this.#library.remedy}`;
  }

  #dialectOf(name: Json | undefined, seen = 0): Dialect | string {
    const known = typeof name === 'string' ? knownDialect(name) : undefined;
    if (known) return known;
    const address = typeof name === 'string' ? resolveAddress(splitAddress(name)[0], BASE) : undefined;
    const meta = address === undefined || seen > MAX_META_SCHEMAS ? undefined : this.#library.get(address);
    if (!isObject(meta))
      return `this "$schema" is not a draft from draft-04 to 2020-12; for a meta-schema of your own, ${this.#library.remedy}`;
    const base = this.#dialectOf(meta.$schema as Json, seen + 1);
    if (typeof base === 'string') return base;
    const dialect = withVocabularies(base, meta.$vocabulary as Json);
    return typeof dialect === 'string'
      ? `this "$schema" needs the unknown vocabulary ${quote(dialect)}`
      : dialect;
  }

  #identify(schema: SchemaObject, path: Path, outer: Place): Place {
    let { resource, dialect, fault } = outer;
    if (schema.$schema !== undefined) {
      const named = this.#dialectOf(schema.$schema);
      if (typeof named === 'string')
        fault = { path: [...path, '$schema'], value: schema.$schema, message: named };
      else [dialect, fault] = [named, undefined];
    }
    const isRoot = path.length === 0;
    const id = dialect.draft === 4 && !dialect.isLenient ? (schema.id ?? schema.$id) : schema.$id;
    const counts = typeof id === 'string' && (isRoot || dialect.draft > 7 || schema.$ref === undefined);
    const [relative, anchor] = splitAddress(counts ? id : '');
    const address =
      relative === '' ? resource.address : (resolveAddress(relative, resource.address) ?? relative);
    const isNew = address !== resource.address;
    if (isNew) resource = newResource(address, resource.source);
    const place: Place = { schema, path, resource, dialect, fault };
    if (isNew) {
      resource.root = place;
      const rival = this.#resources.get(address);
      if (!rival) this.#resources.set(address, resource);
      else if (!jsonEqual(rival.root?.schema, schema)) this.#contested.add(address);
    }
    const { $anchor, $dynamicAnchor, $recursiveAnchor } = schema;
    for (const name of [anchor, $anchor, $dynamicAnchor])
      if (name && typeof name === 'string' && !resource.anchors.has(name)) resource.anchors.set(name, place);
    if ($dynamicAnchor && typeof $dynamicAnchor === 'string')
      resource.dynamicAnchors.set($dynamicAnchor, place);
    if ($recursiveAnchor === true && (isNew || isRoot)) resource.dynamicAnchors.set('', place);
    return place;
  }
}
