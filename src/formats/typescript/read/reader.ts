// From the checker's types to the model. This file holds the named types; values.ts reads what they are made of.
import { ANY } from '../../../model/common.ts';
import { emptyLoops } from '../../../model/cycles.ts';
import type { CustomType, Field, RefType, Type } from '../../../model/types.ts';
import { declaredName, isBuiltIn, partsOf } from './compiler.ts';
import { checkDefaults } from './default-values.ts';
import { describedBy, docsOfSymbol, NO_DOCS } from './docs.ts';
import { memberNames, readFlags } from './enums.ts';
import { sift, unfit, type Fault } from './faults.ts';
import { relaxGetters, withGetters } from './getters.ts';
import { instanceName, namerOf } from './names.ts';
import { positionOf, type Problems } from './problems.ts';
import type { SourceProject } from './project.ts';
import { siteIn, type Reader, type Site } from './site.ts';
import {
  declaredType,
  hiddenAliases,
  referent,
  typeParametersOf,
  withoutNull,
  type Spelling,
} from './spelling.ts';
import { applyRules, checkTagNames, complainer, formatNote } from './tags.ts';
import { ts } from './typescript.js';
import { NameCheck } from './unresolved.ts';
import { readValue } from './values.ts';

/** How many generic or unnamed types may lead one to the next. Only one that grows for ever gets there. */
const MAX_NESTING = 100;
const MAX_TYPES = 500_000;

/** The types of one schema or method. */
interface Use {
  readonly input: Type;
  readonly output?: Type | undefined;
}

export class TypeReader implements Reader {
  readonly checker: ts.TypeChecker;
  readonly problems: Problems;
  readonly names: NameCheck;
  readonly classes = new Map<ts.Symbol, CustomType>();
  readonly computing: Reader['computing'] = new Map();
  readonly origins = new Map<Field | Type, Site>();
  readonly signalHolders = new Set<ts.Type>();
  readonly defaults: Reader['defaults'] = [];
  readonly #refs = new Map<ts.Symbol | ts.Type, Map<string, RefType>>();
  readonly #aliasIds = new Map<ts.Symbol, number>();
  readonly #unread: RefType[] = [];
  readonly #endless = new Map<ts.Symbol | undefined, Type>();
  /** By the function that resolves to them, which a copy of a reference keeps. */
  readonly #targets = new Map<RefType['resolve'], Type>();
  readonly #project: SourceProject;
  #count = 0;

  constructor(project: SourceProject) {
    const { program, checker, problems } = project;
    this.#project = project;
    this.checker = checker;
    this.problems = problems;
    this.names = new NameCheck(program, problems);
  }

  refuse(site: Site, message: string): Type {
    this.problems.error(positionOf(site.node), site.path, message);
    return ANY;
  }

  read(type: ts.Type, spelling: Spelling | undefined, site: Site): Type {
    if (++this.#count > MAX_TYPES) {
      return this.#count === MAX_TYPES + 1
        ? this.refuse(site, `the types have more than ${MAX_TYPES} parts`)
        : ANY;
    }
    const written = this.#writtenName(type, spelling);
    if (written) return this.named(written, site);
    const [only, ...others] = partsOf(type);
    const core = only && others.length === 0 && !namerOf(type) ? only : type;
    const symbol = namerOf(core);
    if (symbol && typeParametersOf(symbol).length === 0) return this.named(symbol, site);
    // An unnamed type that holds itself needs a name too.
    if (symbol || site.within.includes(core)) return this.#instance(core, spelling, site);
    return this.#unfold(core, spelling, site);
  }

  /** A type that is declared without type parameters, or with a default for each. */
  named(symbol: ts.Symbol, from: Site): RefType {
    const name = declaredName(symbol);
    const site = { ...siteIn(from, symbol.declarations?.[0], [name]), within: [] };
    return this.#define(symbol, '', name, site, symbol, () => {
      const { type, spelling } = declaredType(this.checker, symbol);
      const other = this.#writtenName(type, spelling);
      if (other && other !== symbol) return this.named(other, site);
      return readFlags(this.checker, symbol) ?? readValue(this, type, spelling, site);
    });
  }

  /** Reads all that is still unread, and gives for each use what keeps its types from crossing. */
  finish(uses: readonly Use[] = []): Fault[][] {
    // Depth first, so that a generic that grows in many ways meets the limit at once.
    for (let ref = this.#unread.pop(); ref; ref = this.#unread.pop()) ref.resolve();
    const groups = uses.map(({ input, output }) => (output ? [input, output] : [input]));
    for (const { refs, message } of emptyLoops(groups.flat())) {
      const [site] = refs.flatMap((ref) => this.origins.get(ref) ?? []);
      this.problems.error(site ? positionOf(site.node) : {}, [], message);
      // Nothing may follow such a name again.
      for (const { resolve } of refs) this.#targets.set(resolve, ANY);
    }
    checkDefaults(this);
    relaxGetters(
      this,
      uses.map(({ input }) => input),
    );
    const faults = sift(this, groups);
    const inputs = uses.flatMap(({ input }, index) => (faults[index]?.length ? [] : [input]));
    for (const [{ resolve }, target] of withGetters(this.#project, this, inputs))
      this.#targets.set(resolve, target);
    return faults;
  }

  /** The plain name that the user wrote, if the type is really the one of that name. */
  #writtenName(type: ts.Type, spelling: Spelling | undefined): ts.Symbol | undefined {
    // `NonNullable` and the like may have taken the written null away.
    const node = withoutNull(this.checker, spelling)?.node;
    const symbol = node && referent(this.checker, node);
    const named =
      ts.SymbolFlags.TypeAlias | ts.SymbolFlags.Enum | ts.SymbolFlags.Interface | ts.SymbolFlags.Class;
    if (!symbol || !(symbol.flags & named) || isBuiltIn(symbol) || typeParametersOf(symbol).length > 0)
      return undefined;
    const declared = new Set(partsOf(this.checker.getDeclaredTypeOfSymbol(symbol)));
    const parts = partsOf(type);
    return parts.length === declared.size && parts.every((part) => declared.has(part)) ? symbol : undefined;
  }

  #instance(type: ts.Type, spelling: Spelling | undefined, from: Site): RefType {
    const symbol = namerOf(type);
    const name = symbol ? instanceName(this.checker, type, spelling) : from.path.join('_');
    const hidden = [...(spelling ? hiddenAliases(this.checker, spelling) : [])].map((alias) => {
      if (!this.#aliasIds.has(alias)) this.#aliasIds.set(alias, this.#aliasIds.size);
      return this.#aliasIds.get(alias);
    });
    const site = { ...from, path: [name] };
    const variant = symbol ? [name, ...hidden].join() : '';
    return this.#define(type, variant, name, site, symbol, () => this.#unfold(type, spelling, site));
  }

  #unfold(type: ts.Type, spelling: Spelling | undefined, site: Site): Type {
    if (!(type.flags & ts.TypeFlags.StructuredType)) return readValue(this, type, spelling, site);
    const known = site.within.length > 0 && this.#endless.get(this.#firstGeneric(site) ?? type.symbol);
    if (known) return known;
    if (site.within.length < MAX_NESTING) {
      return readValue(this, type, spelling, { ...site, within: [...site.within, type] });
    }
    const generic = this.#firstGeneric(site);
    const name = generic ? declaredName(generic) : 'this type';
    const cause = `${name} nests more than ${MAX_NESTING} deep; a generic type that grows with each level has no schema`;
    const refused = unfit({ ...site, path: [] }, cause, true);
    if (generic ?? type.symbol) this.#endless.set(generic ?? type.symbol, refused);
    return refused;
  }

  #firstGeneric(site: Site): ts.Symbol | undefined {
    return site.within.map(namerOf).find((symbol) => symbol && !isBuiltIn(symbol));
  }

  #define(
    key: ts.Symbol | ts.Type,
    variant: string,
    name: string,
    site: Site,
    symbol: ts.Symbol | undefined,
    build: () => Type,
  ): RefType {
    const variants = this.#refs.get(key) ?? new Map<string, RefType>();
    const known = variants.get(variant);
    if (known) return known;
    const resolve = (): Type => {
      let target = this.#targets.get(resolve);
      if (target) return target;
      // A tag may look into a type while it is being read.
      this.#targets.set(resolve, ANY);
      const docs = symbol && !isBuiltIn(symbol) ? docsOfSymbol(symbol) : NO_DOCS;
      const complain = complainer(this.problems, site.path);
      if (symbol) this.names.symbol(symbol);
      checkTagNames(docs, 'type', complain);
      const notes = [formatNote(this.problems, site.path, docs), symbol && memberNames(this.checker, symbol)];
      target = { ...applyRules(build(), docs, complain), ...describedBy(docs.description, ...notes) };
      this.#targets.set(resolve, target);
      return target;
    };
    const ref: RefType = { node: 'ref', name, resolve };
    this.#refs.set(key, variants.set(variant, ref));
    this.origins.set(ref, site);
    this.#unread.push(ref);
    return ref;
  }
}
