import { ANY, NEVER } from '../../../model/common.ts';
import { findEmptyLoop } from '../../../model/cycles.ts';
import { reachable, sameValueTypes } from '../../../model/graph.ts';
import { quote, type Issue, type Path } from '../../../model/issue.ts';
import type { Field, Json, RefType, ScalarName, Type } from '../../../model/types.ts';
import { isObject } from '../../../values/objects.ts';
import { BASE, showAddress } from './addresses.ts';
import { applyDefaults } from './defaults.ts';
import { DIALECTS, modernize, UNSTATED, type Dialect } from './dialects.ts';
import { Documents, type Library, type Place } from './documents.ts';
import { annotationsOf, keywordsOf, withoutDoubtful, type SchemaObject } from './keywords.ts';
import { isKnownFormat } from './kinds.ts';
import { JSON_KINDS, lower } from './lower.ts';
import { MAX_PROBLEMS, problem, schemaError, tooNested } from './problems.ts';
import { Scope } from './scope.ts';
import { MAX_NESTING, MAX_VALUES } from './snapshot.ts';
import type { Subschema, Target } from './subschema.ts';
import { distrustPatterns } from './untrusted.ts';

/**
 * For a document that only describes another library's schema. What cannot be read is then not refused, but
 * marked with a custom node.
 */
export interface Hints {
  /** The name of a rule that the library holds this schema's values to, beyond its keywords. */
  hiddenRule(schema: SchemaObject): string | undefined;
  /** The scalar that this schema stands for, in place of its keywords. */
  scalar?(schema: SchemaObject): ScalarName | undefined;
  /** Whether the library drops the keys that this schema does not declare. */
  strips(schema: SchemaObject): boolean;
}

export interface ReadOptions {
  /** The document's own. */
  readonly address?: string | undefined;
  /** The fragment that names the schema to read, where that is not the whole document. */
  readonly pointer?: string | undefined;
  readonly dialect?: Dialect | undefined;
  readonly library?: Library | undefined;
  readonly formats?: boolean | undefined;
  readonly untrusted?: boolean | undefined;
  readonly hints?: Hints | undefined;
}

const NO_LIBRARY: Library = { addresses: [], get: () => undefined, remedy: 'none is given' };

const REFERENCES = ['$ref', '$dynamicRef', '$recursiveRef'] as const;

/** A target that something refers to. */
interface Definition {
  readonly place: Place;
  readonly scope: Scope;
  readonly ref: RefType;
  type: Type;
}

/** The last step of its path, with the one before where that is a number; or the name of its document. */
function nameOf({ path, resource }: Place): string {
  const last = path.at(-1);
  if (last !== undefined) return typeof last === 'number' ? path.slice(-2).join('') : last;
  return /([^/:.]+)[^/:]*$/.exec(showAddress(resource.source))?.[1] ?? 'Root';
}

/** The steps as a document with an array under `items` spells them. */
function spelled({ items }: SchemaObject, steps: Path): Path {
  if (!Array.isArray(items)) return steps;
  return steps[0] === 'prefixItems'
    ? ['items', ...steps.slice(1)]
    : steps[0] === 'items'
      ? ['additionalItems']
      : steps;
}

class Reader {
  /** By their places, since a schema that is read in place and through a reference has them found twice. */
  readonly problems = new Map<string, Issue>();
  readonly defaults = new Map<Field, Json>();
  /** Each is read once, after the schema that first refers to it. */
  readonly definitions: Definition[] = [];
  readonly #targets = new Map<Scope, Map<unknown, Target>>();
  readonly #documents: Documents;
  readonly #options: ReadOptions;
  hasReferences = false;
  #valuesRead = 0;

  constructor(document: unknown, options: ReadOptions) {
    const {
      address = BASE,
      hints,
      dialect = hints ? DIALECTS['2020-12'] : UNSTATED,
      library = NO_LIBRARY,
    } = options;
    this.#documents = new Documents(document, address, dialect, library);
    this.#options = options;
  }

  document(): Type {
    const { root } = this.#documents;
    const ref = `#${this.#options.pointer ?? ''}`;
    const start = this.#documents.follow(root, ref);
    if (typeof start === 'string')
      throw schemaError([problem([], 'a schema', ref, `${quote(ref)} ${start}`)]);
    this.#target(start, new Scope()).refer();
    for (const each of this.definitions) each.type = this.#read(each.place, each.scope, JSON_KINDS);
    return (this.definitions[0] as Definition).type;
  }

  report({ resource }: Place, issue: Issue): void {
    const file = showAddress(resource.source);
    this.problems.set(JSON.stringify([file, issue.path]), file ? { ...issue, file } : issue);
  }

  #target(place: Place, outer: Scope): Target {
    const scope = outer.enter(place.resource, this.#spend);
    const inScope = this.#targets.get(scope) ?? new Map<unknown, Target>();
    this.#targets.set(scope, inScope);
    const id = isObject(place.schema) ? place.schema : JSON.stringify([place.resource.source, place.path]);
    let target = inScope.get(id);
    if (target) return target;
    const ref: RefType = { node: 'ref', name: nameOf(place), resolve: () => definition.type };
    const definition: Definition = { place, scope, ref, type: ANY };
    let isUsed = false;
    target = {
      refer: () => {
        if (!isUsed) this.definitions.push(definition);
        isUsed = true;
        return ref;
      },
      // Its problems are reported when it is read.
      open: () =>
        isObject(place.schema)
          ? this.#open(place, modernize(place.schema as SchemaObject, place.dialect), scope, [])
          : undefined,
    };
    inScope.set(id, target);
    return target;
  }

  /** References to schemas that hold one another have the inner ones read again for each. */
  readonly #spend = (values: number): void => {
    if ((this.#valuesRead += values) <= MAX_VALUES) return;
    const message = `the document has over ${MAX_VALUES} values once its references are followed`;
    throw schemaError([problem([], 'a smaller document', {}, message)]);
  };

  #open(place: Place, schema: SchemaObject, scope: Scope, problems: Issue[]): Subschema {
    const { path, dialect } = place;
    const { hints, formats = dialect.assertsFormats } = this.#options;
    const keywords = keywordsOf(hints ? withoutDoubtful(schema, path, problems) : schema, path, problems);
    if (formats && typeof schema.format === 'string' && isKnownFormat(schema.format))
      keywords.format = schema.format;
    this.#spend((keywords.enum?.length ?? 0) + (keywords.required?.length ?? 0));
    const referred: Target[] = [];
    for (const name of REFERENCES) {
      const ref = keywords[name];
      if (ref === undefined) continue;
      this.hasReferences = true;
      const found = this.#documents.follow(place, ref);
      if (typeof found === 'string')
        problems.push(problem([...path, name], 'a reference to a schema', ref, `${quote(ref)} ${found}`));
      else referred.push(this.#target(name === '$ref' ? found : scope.redirect(ref, found), scope));
    }
    const within = (part: Json, steps: Path): Place =>
      this.#documents.within(place, part, spelled(place.schema as SchemaObject, steps));
    return {
      keywords,
      referred,
      strips: hints?.strips(schema) ?? false,
      containsEvaluates: dialect.draft === 2020,
      read: (part, steps, kinds = JSON_KINDS) => this.#read(within(part, steps), scope, kinds),
      target: (part, steps) => this.#target(within(part, steps), scope),
      offerDefault: (field, value) => this.defaults.set(field, value),
      spend: this.#spend,
    };
  }

  #read(place: Place, outer: Scope, kinds: number): Type {
    const { schema: source, path, fault } = place;
    if (this.problems.size >= MAX_PROBLEMS) return ANY;
    this.#spend(1);
    if (typeof source === 'boolean') return source ? ANY : NEVER;
    if (!isObject(source)) {
      this.report(place, problem(path, 'a schema: an object or a boolean', source));
      return ANY;
    }
    const { hints } = this.#options;
    const problems = fault ? [problem(fault.path, 'a known dialect', fault.value, fault.message)] : [];
    const schema = modernize(source as SchemaObject, place.dialect);
    const opened = this.#open(place, schema, outer.enter(place.resource, this.#spend), problems);
    if (!hints) for (const issue of problems) this.report(place, issue);
    const scalar = hints?.scalar?.(schema);
    const type: Type = scalar ? { node: 'scalar', scalar } : lower(opened, kinds);
    const hidden = hints && (hints.hiddenRule(schema) ?? problems[0]?.path.at(-1));
    return withNotes(
      hidden === undefined ? type : { node: 'custom', name: String(hidden), base: type },
      schema,
    );
  }
}

function withNotes(type: Type, schema: SchemaObject): Type {
  const { description } = schema;
  const annotations = annotationsOf(schema);
  const noted = typeof description === 'string' ? Object.assign({}, type, { description }) : type;
  return annotations
    ? Object.assign({}, noted, { annotations: { ...type.annotations, ...annotations } })
    : noted;
}

/** The engines follow the types of one value by recursion, and references can chain those without end. */
function chainsTooLong(root: Type): boolean {
  let level = reachable([root]);
  for (let length = 0; level.size > 0; length++) {
    if (length > MAX_NESTING) return true;
    level = new Set([...level].flatMap(sameValueTypes));
  }
  return false;
}

/** The type that a document describes. Throws `INVALID_SCHEMA` with all that cannot be read. */
export function readJsonSchema(document: unknown, options: ReadOptions = {}): Type {
  const reader = new Reader(document, options);
  const type = reader.document();
  const loop = reader.problems.size === 0 && reader.hasReferences ? findEmptyLoop([type]) : undefined;
  if (loop) {
    const { definitions } = reader;
    const { place } =
      definitions.find(({ ref }) => ref.resolve === loop.refs[0]?.resolve) ?? (definitions[0] as Definition);
    reader.report(place, problem(place.path, 'a type that ends', {}, loop.message));
  }
  if (reader.problems.size > 0) throw schemaError([...reader.problems.values()]);
  if (chainsTooLong(type)) throw tooNested(MAX_NESTING);
  if (options.untrusted) distrustPatterns(type);
  applyDefaults(reader.defaults);
  return type;
}
