// From what is written to patterns: untagged values, operations and the spellings of a reference.
import { quote, shorten } from '../../../model/issue.ts';
import { didYouMean } from '../../../model/suggest.ts';
import { PLAIN_BUILT_INS } from './built-ins.ts';
import { insideReference, parseCall, parseDotted, splitOutside, type Call } from './calls.ts';
import { readGlob, readRegExp } from './expressions.ts';
import { hostTagType, type TonyTag } from './host-tags.ts';
import type { Library } from './library.ts';
import { Names, type Scope } from './names.ts';
import { costOf, parsePath } from './path.ts';
import {
  ANYTHING,
  leaf,
  ONLY_NULL,
  WILDCARD,
  type MappingMember,
  type Pattern,
  type Wrapper,
} from './pattern.ts';
import { MAX_NESTING, refuse } from './source.ts';
import { isNull, textOf, toData, type Node } from './syntax.ts';

const PREFIXES: readonly string[] = ['not', 'all', 'subtree', 'field'];
const WITH_ARGUMENTS: readonly string[] = ['key', 'schema', 'from'];
const UNSUPPORTED: readonly string[] = ['tag', 'let'];

/** The tags that no definition or host can take over. */
export const OPERATIONS: ReadonlySet<string> = new Set([
  ...PREFIXES,
  ...WITH_ARGUMENTS,
  ...UNSUPPORTED,
  ...['and', 'or', 'irtype', 'type', 'glob', 'regexp', 'has-path', 'hasPath', 'pass'],
]);

const SCALAR_REFERENCE = /^\.\[(string|number|int|float|bool)\]$/;
const KIND_NAMES: Readonly<Record<string, string>> = {
  string: 'string',
  boolean: 'bool',
  number: 'number',
  bigint: 'number',
};

const isPrefix = (name: string): name is Wrapper['op'] => PREFIXES.includes(name);
const untagged = (node: Node | undefined): Node | undefined => (node?.tag === undefined ? node : undefined);

function kindOfSample(sample: Node): Pattern {
  if (sample.kind !== 'scalar') return { op: sample.kind === 'list' ? 'array' : 'object', operand: ANYTHING };
  const kind = PLAIN_BUILT_INS.get(KIND_NAMES[typeof sample.value] ?? 'null');
  return kind?.op === 'leaf' ? leaf(kind.type, '!irtype') : ANYTHING;
}

/** T, if these are the items `"!or", ["!irtype", null], T` that the generator writes for an optional field. */
function generatedOptional(items: readonly Node[]): Node | undefined {
  const sample = untagged(items[1]);
  if (items.length !== 3 || textOf(untagged(items[0])) !== '!or' || sample?.kind !== 'list') return undefined;
  const [tag, operand, ...rest] = sample.items;
  return textOf(untagged(tag)) === '!irtype' && isNull(untagged(operand)) && rest.length === 0
    ? items[2]
    : undefined;
}

function readText(name: string, node: Node): string {
  return textOf(node) ?? refuse(node, `!${name} takes a string`);
}

export class PatternReader {
  readonly names: Names;
  readonly #hostTags: ReadonlyMap<string, TonyTag>;
  #depth = 0;

  constructor(library: Library, asRecords: boolean, hostTags: ReadonlyMap<string, TonyTag>) {
    this.names = new Names(library, asRecords, (node, scope, key) => this.read(node, scope, key));
    this.#hostTags = hostTags;
  }

  /** `key` is the key that the node is the value of. */
  read(node: Node, scope: Scope, key?: string): Pattern {
    // Long text is paid for before it is worked on.
    this.names.spend(1 + ((node.tag?.length ?? 0) >> 4) + ((textOf(node)?.length ?? 0) >> 8), node);
    const parts = node.tag === undefined ? [] : (splitOutside(node.tag, '.') ?? ['']);
    const calls = parts.map((part) => {
      const call = parseCall(part) ?? refuse(node, `the tag ${quote(`!${node.tag}`)} is malformed`);
      const operation = call.name.replace(/^match:/, '');
      return OPERATIONS.has(operation) ? { name: operation, args: call.args } : call;
    });
    this.names.spend(calls.length, node);
    const levels = Math.max(calls.length, 1);
    this.#depth += levels;
    if (this.#depth > MAX_NESTING) refuse(node, `patterns nest more than ${MAX_NESTING} levels deep`);
    const pattern = this.#composed(calls, node, scope, key);
    this.#depth -= levels;
    return pattern;
  }

  #composed([call, ...rest]: readonly Call[], node: Node, scope: Scope, key?: string): Pattern {
    if (!call) return this.#untagged(node, scope);
    const { name } = call;
    if (OPERATIONS.has(name) && call.args.length > 0 && !WITH_ARGUMENTS.includes(name)) {
      refuse(node, `!${name} takes no arguments in parentheses`);
    }
    if (!isPrefix(name)) {
      if (rest.length > 0)
        refuse(node, `only not, all, subtree and field may be followed by another tag, not ${quote(name)}`);
      return OPERATIONS.has(name)
        ? this.#operation(call, node, scope, key)
        : this.#namedTag(call, node, scope);
    }
    if (rest.length === 0 && name === 'field' && node.kind === 'mapping') return this.#untagged(node, scope);
    const isNotNull = rest.length === 0 && name === 'not' && isNull(node);
    return { op: name, operand: isNotNull ? ONLY_NULL : this.#composed(rest, node, scope) };
  }

  #entries(entries: ReadonlyMap<string, Node>, scope: Scope): MappingMember[] {
    return [...entries].map(([key, value]) => ({
      key,
      pattern: this.read(value, scope, key),
      required: true,
    }));
  }

  #untagged(node: Node, scope: Scope): Pattern {
    if (node.kind === 'mapping') return { op: 'mapping', entries: this.#entries(node.entries, scope) };
    if (node.kind === 'list') {
      const optional = generatedOptional(node.items);
      if (optional) return { op: 'nullable', operand: this.read(optional, scope) };
      return { op: 'list', items: node.items.map((item) => this.read(item, scope)) };
    }
    let { value } = node;
    if (value === null) return WILDCARD;
    if (typeof value === 'bigint') {
      const number = Number(value);
      // JavaScript prints 2^64 with zeros at its end, and reads that back.
      if (BigInt(number) !== value && String(number) !== String(value)) {
        refuse(node, `a number cannot hold ${shorten(String(value))} exactly`);
      }
      value = number;
    }
    if (typeof value === 'string') {
      const reference = this.#reference(value, node, scope);
      if (reference) return reference;
      if (value.startsWith('\\.')) value = value.slice(1);
    }
    return leaf({ node: 'enum', values: [value] }, 'literal');
  }

  #named(text: string, node: Node, scope: Scope): Pattern {
    return this.names.resolve(parseCall(text) ?? refuse(node, `${quote(text)} is not a name`), scope, node);
  }

  #reference(text: string, node: Node, scope: Scope): Pattern | undefined {
    const inside = scope.bound.has(text) ? text : insideReference(text);
    if (inside !== undefined) return this.#named(inside, node, scope);
    const call = parseDotted(text);
    return (
      call &&
      (call.args.length > 0 ? this.names.resolve(call, scope, node) : this.names.lookUp(call, scope, node))
    );
  }

  /** An item of `!or` or `!and`, where an untagged null is not a wildcard. */
  #item(item: Node, scope: Scope): Pattern {
    return isNull(untagged(item)) ? ONLY_NULL : this.read(item, scope);
  }

  /** Beside a scalar built-in, `age: P` within the `!and` of `age` means P. */
  #and(items: readonly Node[], scope: Scope, key: string | undefined): Pattern {
    const isScalar = items.some((item) => {
      const name = SCALAR_REFERENCE.exec(textOf(untagged(item)) ?? '')?.[1];
      return name !== undefined && !this.names.isLocal({ name, args: [] }, scope);
    });
    const readItem = (item: Node): Pattern => {
      const isSingle = item.kind === 'mapping' && item.tag === undefined && item.entries.size === 1;
      const repeated = isScalar && isSingle && key !== undefined ? item.entries.get(key) : undefined;
      return repeated ? this.read(repeated, scope, key) : this.#item(item, scope);
    };
    return { op: 'and', items: items.map(readItem) };
  }

  #or(node: Node, scope: Scope): Pattern {
    if (node.kind === 'list') return { op: 'or', items: node.items.map((item) => this.#item(item, scope)) };
    if (node.kind === 'scalar') {
      return { op: 'and', items: [this.#untagged(node, scope), { op: 'not', operand: ONLY_NULL }] };
    }
    return {
      op: 'or',
      items: this.#entries(node.entries, scope).map((entry) => ({ op: 'mapping', entries: [entry] })),
    };
  }

  #key([text = '', ...more]: readonly string[], node: Node, scope: Scope): Pattern {
    const path = parsePath(this.names.pathText(text, scope));
    if (!path || path.length > MAX_NESTING || more.length > 0)
      refuse(node, '!key takes one path, such as !key(id)');
    if (node.kind !== 'list') refuse(node, '!key takes a list');
    this.names.spend(costOf(path, false) * node.items.length, node);
    return { op: 'key', path, items: node.items.map((item) => this.read(item, scope)), place: node };
  }

  #operation({ name, args }: Call, node: Node, scope: Scope, key: string | undefined): Pattern {
    const text = textOf(node);
    switch (name) {
      case 'and':
        return node.kind === 'list' ? this.#and(node.items, scope, key) : this.#untagged(node, scope);
      case 'or':
        return this.#or(node, scope);
      case 'irtype':
        return kindOfSample(node);
      case 'type':
        return text ? this.#named(insideReference(text) ?? text, node, scope) : kindOfSample(node);
      case 'glob':
        return readGlob(readText(name, node), node, this.names);
      case 'regexp':
        return readRegExp(readText(name, node), node, this.names);
      case 'has-path':
      case 'hasPath':
        return this.names.hasPath(readText(name, node), scope, node);
      case 'key':
        return this.#key(args, node, scope);
      case 'pass':
        return ANYTHING;
      case 'schema': {
        const schema = args.length === 0 ? text : args.length === 1 && isNull(node) ? args[0] : undefined;
        return this.names.onlySchema(
          schema ?? refuse(node, 'write !schema(name) null or !schema name'),
          scope,
          node,
        );
      }
      case 'from': {
        const [schema = '', definition = ''] = args;
        const call = args.length === 2 && isNull(node) ? parseCall(definition) : undefined;
        return this.names.from(
          schema,
          call ?? refuse(node, 'write !from(schema,definition) null'),
          scope,
          node,
        );
      }
      default:
        refuse(node, `!${name} is not supported in a schema`);
    }
  }

  #namedTag(call: Call, node: Node, scope: Scope): Pattern {
    const hostTag = this.names.isLocal(call, scope) ? undefined : this.#hostTags.get(call.name);
    if (hostTag) {
      const written = call.args.length > 0 ? `!${call.name}(${call.args.join()})` : `!${call.name}`;
      return leaf(hostTagType(written, hostTag, toData(node), call.args), `!${call.name}`);
    }
    if (!isNull(node)) {
      const hint = didYouMean(call.name, [...OPERATIONS, ...this.#hostTags.keys()]);
      refuse(
        node,
        `${quote(`!${call.name}`)} is not a match operation, and the operand of a reference must be null${hint}`,
      );
    }
    return this.names.resolve(call, scope, node, 'operation, definition, built-in or schema');
  }
}
