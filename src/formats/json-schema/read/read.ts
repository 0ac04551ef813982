import { ANY, NEVER } from '../../../model/common.ts';
import { findEmptyLoop } from '../../../model/cycles.ts';
import { reachable, sameValueTypes } from '../../../model/graph.ts';
import { quote, type Issue, type Path } from '../../../model/issue.ts';
import type { Field, Json, RefType, Type } from '../../../model/types.ts';
import { isObject } from '../../../values/objects.ts';
import { applyDefaults } from './defaults.ts';
import { draftOf, modernize, type Draft } from './drafts.ts';
import { annotationsOf, keywordsOf } from './keywords.ts';
import { compact, type Subschema } from './kinds.ts';
import { JSON_KINDS, lower } from './lower.ts';
import { follow } from './pointer.ts';
import { MAX_PROBLEMS, problem, schemaError } from './problems.ts';
import { MAX_NESTING, MAX_VALUES, snapshot } from './snapshot.ts';

type SchemaObject = Readonly<Record<string, Json>>;

/**
 * For a document that only describes another library's schema. What cannot be read is then not refused, but
 * marked with a custom node.
 */
export interface Hints {
  /** The name of a rule that the library holds this schema's values to, beyond its keywords. */
  hiddenRule(schema: SchemaObject): string | undefined;
  /** Whether the library drops the keys that this schema does not declare. */
  strips(schema: SchemaObject): boolean;
}

interface Target {
  readonly schema: Json;
  readonly path: Path;
  readonly ref: RefType;
  type: Type;
}

class Reader {
  readonly problems: Issue[] = [];
  readonly defaults = new Map<Field, Json>();
  /** By their paths. Each is read once, after the schema that first refers to it. */
  readonly targets = new Map<string, Target>();
  readonly #root: Json;
  readonly #hints: Hints | undefined;
  readonly #draft: Draft;
  #valuesRead = 0;

  constructor(root: Json, hints: Hints | undefined) {
    this.#root = root;
    this.#hints = hints;
    this.#draft = (isObject(root) && draftOf((root as SchemaObject).$schema ?? null)) || 2020;
  }

  document(): Type {
    const root = this.#target(this.#root, []);
    for (const target of this.targets.values())
      target.type = this.#read(target.schema, target.path, JSON_KINDS);
    return root.type;
  }

  #target(schema: Json, path: Path): Target {
    const id = JSON.stringify(path);
    const known = this.targets.get(id);
    if (known) return known;
    const ref: RefType = { node: 'ref', name: String(path.at(-1) ?? 'Root'), resolve: () => target.type };
    const target: Target = { schema, path, ref, type: ANY };
    this.targets.set(id, target);
    return target;
  }

  #refer(ref: string | undefined, path: Path, problems: Issue[]): Type | undefined {
    if (ref === undefined) return undefined;
    const found = follow(this.#root, path, ref);
    if (typeof found !== 'string') return this.#target(found.schema, found.path).ref;
    problems.push(problem([...path, '$ref'], 'a local reference', ref, `${quote(ref)} ${found}`));
    return undefined;
  }

  /** References to schemas that hold one another have the inner ones read again for each. */
  #count(values: number): void {
    if ((this.#valuesRead += values) <= MAX_VALUES) return;
    const message = `the document has over ${MAX_VALUES} values once its references are followed`;
    throw schemaError([problem([], 'a smaller document', this.#root, message)]);
  }

  #read(source: Json, path: Path, kinds: number): Type {
    if (this.problems.length >= MAX_PROBLEMS) return ANY;
    this.#count(1);
    if (typeof source === 'boolean') return source ? ANY : NEVER;
    if (!isObject(source)) {
      this.problems.push(problem(path, 'a schema: an object or a boolean', source));
      return ANY;
    }
    const problems = this.#hints ? [] : this.problems;
    const { $schema } = source as SchemaObject;
    if ($schema !== undefined && draftOf($schema) !== this.#draft) {
      const expected = 'one draft of json-schema.org throughout, from draft-04 to 2020-12';
      problems.push(
        problem(
          [...path, '$schema'],
          expected,
          $schema,
          `this "$schema" is not supported: expected ${expected}`,
        ),
      );
    }
    const schema = modernize(source as SchemaObject, this.#draft);
    const keywords = keywordsOf(schema, path, problems);
    this.#count((keywords.enum?.length ?? 0) + (keywords.required?.length ?? 0));
    // Without the patterns there is no telling which properties are additional.
    if (this.#hints && 'patternProperties' in schema) delete keywords.additionalProperties;
    const place: Subschema = {
      keywords,
      strips: this.#hints?.strips(schema) ?? false,
      read: (part, steps, partKinds = JSON_KINDS) => this.#read(part, [...path, ...steps], partKinds),
      offerDefault: (field, value) => this.defaults.set(field, value),
    };
    const type = lower(place, kinds, this.#refer(keywords.$ref, path, problems));
    const hidden = this.#hints && (this.#hints.hiddenRule(schema) ?? problems[0]?.path.at(-1));
    return withNotes(
      hidden === undefined ? type : { node: 'custom', name: String(hidden), base: type },
      schema,
    );
  }
}

function withNotes(type: Type, schema: SchemaObject): Type {
  const annotations = { ...type.annotations, ...annotationsOf(schema) };
  const notes = compact({
    description: typeof schema.description === 'string' ? schema.description : undefined,
    annotations: Object.keys(annotations).length > 0 ? annotations : undefined,
  });
  return Object.keys(notes).length > 0 ? { ...type, ...notes } : type;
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

function refuseEndless(root: Type, targets: Iterable<Target>): void {
  const loop = findEmptyLoop([root]);
  if (loop) {
    const path = [...targets].find(({ ref }) => ref.resolve === loop.refs[0]?.resolve)?.path ?? [];
    throw schemaError([problem(path, 'a type that ends', {}, loop.message)]);
  }
  if (chainsTooLong(root)) {
    const message = `over ${MAX_NESTING} references and combinations apply to one value, one within another`;
    throw schemaError([problem([], 'less nesting', {}, message)]);
  }
}

/** The type that a document describes. Throws `INVALID_SCHEMA` with all that cannot be read. */
export function readJsonSchema(document: unknown, hints?: Hints): Type {
  const reader = new Reader(snapshot(document), hints);
  const type = reader.document();
  // A schema that is read in place and through a reference has its problems found twice.
  const problems = new Map(reader.problems.map((issue) => [JSON.stringify(issue.path), issue]));
  if (problems.size > 0) throw schemaError([...problems.values()]);
  refuseEndless(type, reader.targets.values());
  applyDefaults(reader.defaults);
  return type;
}
