import { listWords } from '../../../model/describe.ts';
import { PluginError } from '../../../model/error.ts';
import { childrenOf, leadingTo, reachable } from '../../../model/graph.ts';
import { formatPath } from '../../../model/issue.ts';
import { absentWhenNull, Kind, kindsOf } from '../../../model/kinds.ts';
import type { AllType, EnumType, Type, UnionType } from '../../../model/types.ts';
import { overlaps } from '../../../model/unions.ts';
import { isRecord } from '../../../values/objects.ts';
import { lostOfList, lostOfMap, writeList, writeMap, writeStruct } from './containers.ts';
import { memberContext, type Context, type Writer } from './context.ts';
import {
  and,
  ANYTHING,
  commented,
  mapping,
  not,
  NOTHING,
  or,
  orNull,
  reference,
  referenceIn,
  spell,
  tagged,
  word,
  type Node,
} from './node.ts';
import { print } from './print.ts';
import { writeLiteral, writeScalar } from './scalars.ts';

/** Deeper types go on in a definition, so that the text stays within what the reader takes. */
const MAX_INLINE_DEPTH = 24;
/** "Exactly one" is written by ruling out each pair. */
const MAX_EXCLUSIVE = 32;
const MAX_DEFINITIONS = 100_000;

const BUILT_INS =
  'string bool number null array object int float field ir nullable sparsearray key keyed'.split(' ');

const isExclusive = (type: UnionType): boolean => type.exclusive === true && overlaps(type, 'fromMap');

/** The rules of this very node that Tony cannot say. */
function lostOf(type: Type): readonly string[] {
  switch (type.node) {
    case 'scalar':
      return writeScalar(type).lost;
    case 'list':
      return lostOfList(type);
    case 'map':
      return lostOfMap(type);
    case 'union':
      return isExclusive(type) && type.variants.length > MAX_EXCLUSIVE
        ? ['that only one alternative may match']
        : [];
    case 'custom':
      return [`the custom rule ${type.name}`];
    default:
      return [];
  }
}

/** The types that need a name because several others use them. */
function sharedAmong(types: ReadonlySet<Type>): Set<Type> {
  const used = new Set<Type>();
  const shared = new Set<Type>();
  for (const type of types) {
    const usesTwice = type.node === 'union' && isExclusive(type);
    for (const child of childrenOf(type)) {
      if ((used.has(child) || usesTwice) && child.node !== 'ref' && childrenOf(child).length > 0)
        shared.add(child);
      used.add(child);
    }
  }
  return shared;
}

class DocumentWriter implements Writer {
  readonly warnings = new Set<string>();
  readonly definitions = new Map<string, Node>();
  readonly #shared: ReadonlySet<Type>;
  /** The types whose pattern depends on whether it is negated. */
  readonly #inexact: ReadonlySet<Type>;
  readonly #names = new Map<Type, Map<string, string>>();
  readonly #suffixes = new Map<string, number>();
  readonly #pending: (() => void)[] = [];

  constructor(root: Type) {
    const types = reachable([root]);
    this.#shared = sharedAmong(types);
    this.#inexact = leadingTo(types, (type) => lostOf(type).length > 0);
  }

  finish(): void {
    for (const writeBody of this.#pending) writeBody();
  }

  warn(lost: string, { path }: Context): string {
    const message = `Tony cannot say ${lost}`;
    this.warnings.add(path.length > 0 ? `${formatPath(path)}: ${message}` : message);
    return `${message}.`;
  }

  loosen(node: Node, lost: readonly string[], context: Context): Node {
    if (lost.length === 0) return node;
    return commented(context.negated ? NOTHING : node, [this.warn(listWords(lost), context)]);
  }

  #newName(hint: string): string {
    if (this.definitions.size >= MAX_DEFINITIONS) {
      throw new PluginError(
        'INVALID_SCHEMA',
        `This type needs more than ${MAX_DEFINITIONS} Tony definitions`,
      );
    }
    const stem =
      hint
        .replace(/[^\w]+/g, '-')
        .slice(-60)
        .replace(/^[\d-]+|-$/g, '') || 'part';
    let name = stem;
    for (
      let suffix = this.#suffixes.get(stem) ?? 2;
      this.definitions.has(name) || BUILT_INS.includes(name);
      suffix++
    ) {
      name = `${stem}-${suffix}`;
      this.#suffixes.set(stem, suffix + 1);
    }
    this.definitions.set(name, ANYTHING);
    return name;
  }

  nameFor(node: Node, context: Context): string {
    let name = referenceIn(node);
    if (name === undefined) this.definitions.set((name = this.#newName(context.path.join('-'))), node);
    return name;
  }

  #define(type: Type, given: string | undefined, context: Context): Node {
    const hidden = kindsOf(type, 'fromMap') & Kind.object ? context.hidden : [];
    const negated = context.negated && (hidden.length > 0 || this.#inexact.has(type));
    const names = this.#names.get(type) ?? new Map<string, string>();
    this.#names.set(type, names);
    const variant = JSON.stringify([negated, hidden]);
    const known = names.get(variant);
    if (known !== undefined) return reference(known);
    const name = this.#newName(given ?? context.path.join('-'));
    names.set(variant, name);
    const inner = { negated, hidden, path: given === undefined ? context.path.slice(-8) : [given], depth: 0 };
    this.#pending.push(() => this.definitions.set(name, this.#inPlace(type, inner)));
    return reference(name);
  }

  write(type: Type, context: Context): Node {
    const isDeep = context.depth >= MAX_INLINE_DEPTH && type.node !== 'ref' && childrenOf(type).length > 0;
    return isDeep || this.#shared.has(type)
      ? this.#define(type, type.name, context)
      : this.#inPlace(type, context);
  }

  #inPlace(type: Type, context: Context): Node {
    return commented(this.#pattern(type, { ...context, depth: context.depth + 1 }), [type.description]);
  }

  #pattern(type: Type, context: Context): Node {
    switch (type.node) {
      case 'any':
        return ANYTHING;
      case 'scalar': {
        const { node, lost } = writeScalar(type);
        return this.loosen(node, lost, context);
      }
      case 'enum':
        return this.#enum(type, context);
      case 'list':
        return writeList(type, this, context);
      case 'map':
        return writeMap(type, this, context);
      case 'struct':
        return writeStruct(type, this, context);
      case 'nullable':
        return orNull(this.write(type.element, context));
      case 'union':
        return this.#union(type, context);
      case 'all':
        return this.#all(type, context);
      case 'not':
        return not(this.write(type.element, { ...context, negated: !context.negated }));
      case 'key':
        return tagged('field', this.write(type.element, memberContext(context, 'key')));
      case 'ref':
        return this.#define(type.resolve(), type.name, context);
      case 'custom':
        return this.loosen(this.write(type.base, context), lostOf(type), context);
    }
  }

  #enum({ values }: EnumType, context: Context): Node {
    if (values.length === 0) return NOTHING;
    const node = or(values.map(writeLiteral));
    if (context.hidden.length === 0 || !values.some(isRecord)) return node;
    return this.loosen(
      or([node, reference('object')]),
      ['an exact object beside fields that may be null'],
      context,
    );
  }

  #union(type: UnionType, context: Context): Node {
    const variants = type.variants.map((variant) => this.write(variant, context));
    if (!isExclusive(type) || lostOf(type).length > 0)
      return this.loosen(or(variants), lostOf(type), context);
    const misses = type.variants.map((variant) =>
      not(this.write(variant, { ...context, negated: !context.negated })),
    );
    return or(
      variants.map((variant, index) => and([variant, ...misses.filter((_, other) => other !== index)])),
    );
  }

  #all(type: AllType, context: Context): Node {
    const hidden = [...new Set([...context.hidden, ...absentWhenNull(type)])].sort();
    return and([
      this.write(type.base, context),
      ...type.rules.map((rule) => this.write(rule, { ...context, hidden })),
    ]);
  }
}

interface Written {
  readonly text: string;
  readonly warnings: string[];
}

/** A schema document. As a `pattern` it is only the `accept` clause, unless that needs definitions. */
export function writeTony(type: Type, form: 'document' | 'pattern', name?: string): Written {
  const writer = new DocumentWriter(type);
  const accept = writer.write(type, { negated: false, hidden: [], path: [], depth: 0 });
  writer.finish();
  const entries: [string, Node][] = [];
  if (name !== undefined) entries.push(['signature', mapping([['name', word(spell(name))]])]);
  if (writer.definitions.size > 0) entries.push(['define', mapping([...writer.definitions])]);
  const document = mapping([...entries, ['accept', accept]]);
  const root = form === 'document' ? document : entries.length > 0 ? tagged('schema', document) : accept;
  return { text: print(root), warnings: [...writer.warnings] };
}
