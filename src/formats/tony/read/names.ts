// What names mean: parameters, definitions, built-ins and other schemas.
import { NEVER } from '../../../model/common.ts';
import { quote, shorten } from '../../../model/issue.ts';
import { didYouMean } from '../../../model/suggest.ts';
import { lineEnd } from '../../../values/strings.ts';
import { GO_TYPES, isKeyBuiltIn, isWrappingBuiltIn, PLAIN_BUILT_INS } from './built-ins.ts';
import { insideReference, parseCall, parseDotted, signatureOf, type Call } from './calls.ts';
import type { Declaration, Document } from './document.ts';
import type { Library } from './library.ts';
import { costOf, parsePath } from './path.ts';
import { ANYTHING, leaf, type Pattern, type Reference } from './pattern.ts';
import { MAX_NESTING, refuse, Source, type TextPoint } from './source.ts';
import { readNodes, type Node } from './syntax.ts';

const MAX_PATTERNS = 100_000;
const MAX_ARGUMENT_DEPTH = 100;

/** Equal arguments are one object. It is resolved when it is used, since it may be a path and no name. */
interface Argument {
  readonly id: number;
  readonly text: string;
  readonly label: string;
  readonly depth: number;
  readonly resolve: () => Pattern;
}

/** Where a pattern is written: its document, and the arguments of its definition. */
export interface Scope {
  readonly document: Document;
  readonly bound: ReadonlyMap<string, Argument>;
  /** For a definition that nothing uses. Its own text is checked, but its references are not followed. */
  readonly isUnused?: boolean;
}

/** Reads one pattern, which is the value of `key` if there is one. */
type ReadPattern = (node: Node, scope: Scope, key?: string) => Pattern;

const labelOf = (name: string, args: readonly Argument[]): string =>
  args.length === 0 ? name : shorten(`${name}(${args.map((arg) => arg.label).join(',')})`);

/** The arguments that a pattern's text may use, and on which its meaning therefore depends. */
function parametersIn(text: string, { bound }: Scope): Argument[] {
  const words = new Set(bound.size > 0 ? text.split(/[\s!.,:()[\]{}"']+/) : []);
  return [...bound].filter(([name]) => words.has(name)).map(([, argument]) => argument);
}

export class Names {
  readonly #library: Library;
  readonly #asRecords: boolean;
  readonly #read: ReadPattern;
  readonly #references = new Map<Declaration | Document, Map<string, Reference>>();
  readonly #arguments = new Map<Document, Map<string, Argument>>();
  readonly #pending: (() => void)[] = [];
  #argumentCount = 0;
  #spent = 0;

  constructor(library: Library, asRecords: boolean, read: ReadPattern) {
    this.#library = library;
    this.#asRecords = asRecords;
    this.#read = read;
  }

  /** Counts work, so that definitions which multiply are refused before they fill the memory. */
  spend(amount: number, place: TextPoint): void {
    this.#spent += amount;
    if (this.#spent > MAX_PATTERNS) refuse(place, `the schema expands to more than ${MAX_PATTERNS} patterns`);
  }

  /** Reads every definition that has been referred to, without recursion, since a chain may be long. */
  finish(): void {
    for (const readBody of this.#pending) readBody();
  }

  #once(
    owner: Declaration | Document,
    key: string,
    head: Pick<Reference, 'name' | 'place'>,
    body: () => Pattern,
  ): Reference {
    const made = this.#references.get(owner) ?? new Map<string, Reference>();
    this.#references.set(owner, made);
    const known = made.get(key);
    if (known) return known;
    const reference: Reference = { op: 'ref', ...head, body: ANYTHING };
    made.set(key, reference);
    this.#pending.push(() => (reference.body = body()));
    return reference;
  }

  /** What a schema accepts, or its record. */
  schema(document: Document): Reference {
    const scope = { document, bound: new Map() };
    return this.#once(document, '', { name: document.name ?? 'accept', place: document }, () => {
      if (document.accept) return this.#read(document.accept, scope);
      if (!this.#asRecords) return ANYTHING;
      const fields = [...document.declarations.values()].filter(({ parameters }) => parameters.length === 0);
      const entries = fields.map(({ name, body }) => ({
        key: name,
        pattern: this.#read(body, scope, name),
        required: false,
      }));
      return { op: 'mapping', entries };
    });
  }

  #instance(
    document: Document,
    declaration: Declaration,
    call: Call,
    scope: Scope,
    place: TextPoint,
  ): Reference {
    const { name, parameters, body } = declaration;
    const args = call.args.map((text) => this.#argument(text, scope, place));
    const bound = new Map(args.map((arg, index) => [parameters[index] ?? '', arg]));
    const head = { name: labelOf(name, args), place: body };
    return this.#once(declaration, args.map((arg) => arg.id).join(), head, () =>
      this.#read(body, { document, bound }, name),
    );
  }

  #argument(written: string, scope: Scope, place: TextPoint, level = 0): Argument {
    const text = insideReference(written) ?? written;
    const isInline = /^[![{]/.test(text);
    const call = isInline ? undefined : (parseDotted(text) ?? parseCall(text));
    const parameter = call?.args.length === 0 ? scope.bound.get(call.name) : undefined;
    if (parameter) return parameter;
    this.spend(1 + (text.length >> 8), place);
    const tooDeep = (): never =>
      refuse(place, `arguments nest more than ${MAX_ARGUMENT_DEPTH} deep: this expansion may never end`);
    if (level >= MAX_ARGUMENT_DEPTH) tooDeep();
    const args = isInline
      ? parametersIn(text, scope)
      : (call?.args.map((arg) => this.#argument(arg, scope, place, level + 1)) ?? []);
    const depth = args.reduce((deepest, arg) => Math.max(deepest, arg.depth), 0) + 1;
    if (depth > MAX_ARGUMENT_DEPTH) tooDeep();

    const known = this.#arguments.get(scope.document) ?? new Map<string, Argument>();
    this.#arguments.set(scope.document, known);
    const names = isInline && args.length > 0 ? [...scope.bound.keys()].join() : '';
    const key = `${names}/${args.map((arg) => arg.id).join()}/${call && args.length > 0 ? call.name : text}`;
    let pattern: Pattern | undefined;
    const argument = known.get(key) ?? {
      id: this.#argumentCount++,
      text,
      label: labelOf(call?.name ?? text, args),
      depth,
      resolve: () =>
        (pattern ??= isInline
          ? this.#inline(text, scope, place)
          : this.resolve(call ?? refuse(place, `${quote(text)} is not a name`), scope, place)),
    };
    known.set(key, argument);
    return argument;
  }

  /** An argument that is a pattern written out, as in `.array(!irtype 1)`. */
  #inline(text: string, scope: Scope, place: TextPoint): Pattern {
    this.spend(10 + (text.length >> 2), place);
    const { source, at } = place;
    const start = at + Math.max(0, source.text.slice(at, lineEnd(source.text, at)).indexOf(text));
    const [node] = readNodes(new Source(text, { ...source.origin, ...source.locate(start) }));
    return this.#read(node ?? refuse(place, 'expected a pattern'), scope);
  }

  /** In a record the entries of `define` are fields, which nothing can refer to. */
  #declared(document: Document, { name, args }: Call): Declaration | undefined {
    if (this.#asRecords && !document.accept && args.length === 0) return undefined;
    return document.declarations.get(signatureOf(name, args.length));
  }

  /** Whether the name is a parameter or one of the schema's own definitions. */
  isLocal(call: Call, scope: Scope): boolean {
    return (
      (call.args.length === 0 && scope.bound.has(call.name)) ||
      this.#declared(scope.document, call) !== undefined
    );
  }

  /** A path, or the text of the argument that it names. */
  pathText(text: string, scope: Scope): string {
    return scope.bound.get(text)?.text ?? text;
  }

  /** `!has-path`: a broken path matches nothing. */
  hasPath(written: string, scope: Scope, place: TextPoint): Pattern {
    const text = this.pathText(written, scope);
    const path = parsePath(text);
    if (!path)
      return leaf({ ...NEVER, expected: `a value with the invalid path ${quote(text)}` }, '!has-path');
    if (path.length > MAX_NESTING) refuse(place, `a path may have ${MAX_NESTING} steps at most`);
    this.spend(costOf(path, true), place);
    return { op: 'has-path', text, path };
  }

  #builtIn({ name, args }: Call, scope: Scope, place: TextPoint): Pattern | undefined {
    const [only] = args;
    if (only === undefined) return PLAIN_BUILT_INS.get(name);
    if (args.length > 1) return undefined;
    if (isKeyBuiltIn(name))
      return { op: 'array', operand: this.hasPath(insideReference(only) ?? only, scope, place) };
    return isWrappingBuiltIn(name)
      ? { op: name, operand: this.#argument(only, scope, place).resolve() }
      : undefined;
  }

  #schemaCalled({ name, args }: Call, place: TextPoint): Pattern | undefined {
    const document = args.length === 0 ? this.#library.find(name, place) : undefined;
    return document && this.schema(document);
  }

  /** Undefined where the name means nothing. */
  lookUp(call: Call, scope: Scope, place: TextPoint): Pattern | undefined {
    if (scope.isUnused) return ANYTHING;
    const parameter = call.args.length === 0 ? scope.bound.get(call.name) : undefined;
    if (parameter) return parameter.resolve();
    const own = this.#declared(scope.document, call);
    if (own) return this.#instance(scope.document, own, call, scope, place);

    const colon = call.name.indexOf(':');
    if (colon < 0) return this.#builtIn(call, scope, place) ?? this.#schemaCalled(call, place);
    const prefix = call.name.slice(0, colon);
    const inner = { name: call.name.slice(colon + 1), args: call.args };
    if (prefix === 'tony-base') return this.#builtIn(inner, scope, place);
    if (GO_TYPES.has(call.name) && call.args.length === 0) return GO_TYPES.get(call.name);
    const holder = this.#library.find(prefix, place);
    const theirs = holder && this.#declared(holder, inner);
    if (theirs) return this.#instance(holder, theirs, inner, scope, place);
    const generated =
      call.args.length === 0 && this.#library.findInPackage(prefix, inner.name, scope.document);
    return generated ? this.schema(generated) : this.#schemaCalled(inner, place);
  }

  /** `kinds` says what the name could have been, for the error. */
  resolve(call: Call, scope: Scope, place: TextPoint, kinds = 'definition, built-in or schema'): Pattern {
    const found = this.lookUp(call, scope, place);
    if (found) return found;
    const name = call.name.replace(/^tony-base:/, '');
    const declared = [...scope.document.declarations.values()].filter(({ name, parameters }) =>
      this.#declared(scope.document, { name, args: parameters }),
    );
    const known = [
      ...scope.bound.keys(),
      ...declared.map((entry) => entry.name),
      ...PLAIN_BUILT_INS.keys(),
      'nullable',
      'key',
      'keyed',
    ];
    const count = `${call.args.length} argument${call.args.length === 1 ? '' : 's'}`;
    if (name !== call.name && !known.includes(name))
      refuse(place, `there is no built-in called ${quote(name)}`);
    if (known.includes(name)) refuse(place, `${quote(name)} does not take ${count}`);
    if (call.args.length > 0)
      refuse(place, `no definition called ${quote(name)} takes ${count}${didYouMean(name, known)}`);
    const colon = name.indexOf(':');
    const miss = this.#library.explainMiss(
      name.slice(colon + 1),
      colon < 0 ? undefined : name.slice(0, colon),
    );
    refuse(place, `there is no ${kinds} called ${quote(name)} (${miss})${didYouMean(name, known)}`);
  }

  #document(name: string, place: TextPoint): Document {
    return (
      this.#library.find(name, place) ??
      refuse(place, `there is no schema called ${quote(name)} (${this.#library.explainMiss(name)})`)
    );
  }

  /** `!schema(name)` */
  onlySchema(name: string, scope: Scope, place: TextPoint): Pattern {
    return scope.isUnused ? ANYTHING : this.schema(this.#document(name, place));
  }

  /** `!from(schema,definition)` */
  from(name: string, call: Call, scope: Scope, place: TextPoint): Pattern {
    if (scope.isUnused) return ANYTHING;
    const document = this.#document(name, place);
    const declaration =
      document.declarations.get(signatureOf(call.name, call.args.length)) ??
      refuse(place, `the schema ${quote(name)} has no such definition as ${quote(call.name)}`);
    return this.#instance(document, declaration, call, scope, place);
  }
}
