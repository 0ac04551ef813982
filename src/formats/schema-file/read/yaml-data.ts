// The yaml package's tree to plain data, noting where each member came from.
import {
  isAlias,
  isMap,
  isScalar,
  isSeq,
  type Pair,
  type ParsedNode,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { quote, type Path } from '../../../model/issue.ts';
import { getOwn, isRecord, setOwn, type Members } from '../../../values/objects.ts';
import { blankOut, inlineRule, likelyRules, type Span } from './inline-rule.ts';
import { MAX_REPEATED } from './limits.ts';
import { Spot, type Origin, type Source } from './spot.ts';
import { parseSyntax, QUOTE_GO, reportSyntax, SYNTAX, type Syntax } from './yaml-syntax.ts';

type YamlPair = Pair<ParsedNode | null, ParsedNode | null>;

interface Read {
  readonly value: unknown;
  readonly spelling?: string;
  /** In characters, with every alias written out. */
  readonly size: number;
}

const NOTHING: Read = { value: null, size: 1 };

/** Whether a key here is a user's own word, and so no `accept` clause. */
function holdsUserKeys(path: Path): boolean {
  const named = path[0] === 'types';
  return (
    (named && path.length === 1) ||
    path.slice(named ? 2 : 0).some((key) => key === 'default' || key === 'enum')
  );
}

class DataReader {
  readonly foreign: Span[] = [];
  /** Held back until the syntax is known to be sound. */
  readonly problems: Parameters<Source['add']>[0][] = [];
  isWhole = true;
  readonly #syntax: Syntax;
  readonly #source: Source;
  readonly #hasRules: boolean;
  /** Undefined while the anchored value is being read. */
  readonly #anchors = new Map<string, Read | undefined>();
  #repeated = 0;

  constructor(syntax: Syntax, source: Source, hasRules: boolean) {
    this.#hasRules = hasRules;
    this.#syntax = syntax;
    this.#source = source;
  }

  read(node: ParsedNode | null, path: Path): Read {
    if (node === null) return NOTHING;
    if (isAlias(node)) return this.#alias(node, node.source, path);
    if (node.anchor) this.#anchors.set(node.anchor, undefined);
    const read = isMap(node)
      ? this.#mapping(node, path)
      : isSeq(node)
        ? this.#list(node, path)
        : scalarOf(node);
    if (node.anchor) this.#anchors.set(node.anchor, read);
    return read;
  }

  #problem(node: ParsedNode, path: Path, message: string): Parameters<Source['add']>[0] {
    return { ...SYNTAX, path, message, ...this.#syntax.locate(node.range[0]) };
  }

  #alias(node: ParsedNode, name: string, path: Path): Read {
    const read = this.#anchors.get(name);
    if (read === undefined) {
      const message = this.#anchors.has(name)
        ? `the anchor ${quote(name)} contains itself: name a recursive type under "types"`
        : `there is no anchor ${quote(name)} before this alias; ${QUOTE_GO}`;
      this.problems.push(this.#problem(node, path, message));
      this.isWhole = false;
      return NOTHING;
    }
    this.#repeated += read.size;
    if (this.#repeated > MAX_REPEATED) {
      const message = `aliases repeat more than ${MAX_REPEATED} characters: name shared types under "types"`;
      this.#source.stop(this.#problem(node, path, message));
    }
    return read;
  }

  #list(node: YAMLSeq.Parsed, path: Path): Read {
    const origins = new Map<number, Origin>();
    let size = 2;
    const value = node.items.map((item, index) => {
      const read = this.read(item, [...path, index]);
      const position = this.#syntax.locate(item.range[0]);
      origins.set(index, { key: position, value: position, spelling: read.spelling });
      size += read.size;
      return read.value;
    });
    this.#source.origins.set(value, origins);
    return { value, size };
  }

  #mapping(node: YAMLMap.Parsed, path: Path): Read {
    const value: Members = {};
    const origins = new Map<string | number, Origin>();
    const merged: unknown[] = [];
    let size = 2;
    for (const entry of node.items as YamlPair[]) {
      const keyNode = entry.key ?? node;
      const keyRead = this.read(entry.key, path);
      const key = typeof keyRead.value === 'string' ? keyRead.value : keyRead.spelling;
      if (key === undefined) {
        this.problems.push(this.#problem(keyNode, path, 'a key must be text'));
        continue;
      }
      const { read, origin } = this.#member(entry, node, key, path);
      // In JSON, which quotes its keys, null is never a word.
      const isJsonNull = read.value === null && keyRead.spelling === undefined;
      size += keyRead.size + read.size;
      const first = origins.get(key);
      if (keyRead.spelling === '<<') {
        const parts: unknown[] = Array.isArray(read.value) ? read.value : [read.value];
        for (const part of parts) merged.push(part);
        if (this.isWhole && !parts.every(isRecord)) {
          this.problems.push(this.#problem(keyNode, path, '"<<" merges a mapping or a list of mappings'));
        }
      } else if (first) {
        this.problems.push(
          this.#problem(keyNode, [...path, key], `duplicate key, first on line ${first.key.line}`),
        );
      } else {
        setOwn(value, key, read.value);
        origins.set(key, isJsonNull ? origin : { ...origin, spelling: read.spelling });
      }
    }
    for (const part of merged.filter(isRecord)) {
      for (const [key, origin] of this.#source.origins.get(part) ?? []) {
        if (origins.has(key)) continue;
        setOwn(value, String(key), getOwn(part, String(key)));
        origins.set(key, origin);
      }
    }
    this.#source.origins.set(value, origins);
    return { value, size };
  }

  #member(entry: YamlPair, parent: YAMLMap.Parsed, name: string, path: Path): { read: Read; origin: Origin } {
    const { locate, text } = this.#syntax;
    const keyRange = (entry.key ?? parent).range;
    const key = locate(keyRange[0]);
    const isRule = this.#hasRules && name === 'accept' && entry.value && !holdsUserKeys(path);
    const rule = isRule
      ? inlineRule(text, keyRange, entry.value, parent.flow ? undefined : key.column - 1)
      : undefined;
    if (rule === undefined) {
      const read = this.read(entry.value, [...path, name]);
      return { read, origin: { key, value: locate((entry.value?.range ?? keyRange)[0]) } };
    }
    const read = { value: rule.text, size: rule.text.length };
    if (rule.range) this.foreign.push(rule.range);
    if (entry.value?.anchor) this.#anchors.set(entry.value.anchor, read);
    return { read, origin: { key, value: locate(rule.start), margin: rule.margin } };
  }
}

function scalarOf(node: ParsedNode): Read {
  if (!isScalar(node)) return NOTHING;
  const number = Number(node.value);
  // Only an integer that a number would round stays a bigint.
  const value = typeof node.value === 'bigint' && Number.isSafeInteger(number) ? number : node.value;
  return { value, spelling: node.type === 'PLAIN' ? node.source : undefined, size: node.source.length + 2 };
}

/** Hides the likely `accept` clauses from YAML. Where one turns out to be something else, reads again with it shown. */
function readAround(
  text: string,
  source: Source,
  hasRules: boolean,
): { syntax: Syntax; reader: DataReader; value: unknown } {
  let hidden: readonly Span[] | undefined = hasRules ? undefined : [];
  for (let round = 1; ; round++) {
    const syntax = parseSyntax(text, source, (clean) => blankOut(clean, (hidden ??= likelyRules(clean))));
    const reader = new DataReader(syntax, source, hasRules);
    const { value } = reader.read(syntax.document.contents, []);
    const clauses = new Map(reader.foreign);
    const confirmed = (hidden ?? []).filter(([from, end]) => clauses.get(from) === end);
    if (confirmed.length === hidden?.length) return { syntax, reader, value };
    hidden = round === 1 ? confirmed : [];
  }
}

/**
 * The root of a YAML or JSON text. Throws where the text is too broken for its content to be judged.
 * Without `hasRules`, `accept` is a key like any other.
 */
export function readYaml(text: string, source: Source, hasRules = true): Spot {
  const { syntax, reader, value } = readAround(text, source, hasRules);
  const { contents } = syntax.document;
  reportSyntax(syntax, source, reader.foreign);
  for (const problem of reader.problems) source.add(problem);
  if (!reader.isWhole) throw source.error();
  source.start = syntax.locate(contents?.range[0] ?? 0);
  return new Spot(source, value);
}
