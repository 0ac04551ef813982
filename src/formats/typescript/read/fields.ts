// A property or a parameter, with its tags, as a field.
import { ANY } from '../../../model/common.ts';
import { quote } from '../../../model/issue.ts';
import type { Field, Json, Type } from '../../../model/types.ts';
import { isOwnFile, literalOf, mayBeAbsent, partsOf } from './compiler.ts';
import { described, findTag, valueOf, type Docs, type Tag } from './docs.ts';
import { siteIn, type Reader, type Site } from './site.ts';
import type { Spelling } from './spelling.ts';
import { applyRules, checkTagNames, complainer, type Complain } from './tags.ts';
import { ts } from './typescript.js';

interface Member {
  readonly holder: 'property' | 'parameter';
  readonly name: string;
  readonly type: ts.Type;
  readonly spelling: Spelling | undefined;
  readonly declaration: ts.Node | undefined;
  readonly docs: Docs;
  readonly isOptional: boolean;
  /** A mapped type may have changed the type that the tags were written for. */
  readonly isMapped?: boolean;
  /** `Partial` and `Required` outrank the tags on presence: a patch must not be filled with defaults. */
  readonly isPresenceMapped?: boolean;
}

function parseJson(text: string): Json | undefined {
  try {
    return JSON.parse(text) as Json;
  } catch {
    return undefined;
  }
}

const unquote = (text: string): string | undefined => /^(['`])(.*)\1$/.exec(text)?.[2];

/** JSON, or as the source would have it: `'text'`, `5n`, `Color.Red`, or a bare word. */
function readDefault(checker: ts.TypeChecker, tag: Tag, type: ts.Type): Json {
  const line = valueOf(tag).replace(/^`(.*)`$/, '$1');
  const parts = partsOf(type);
  const member = parts.find(
    (part) => part.flags & ts.TypeFlags.EnumLiteral && part.symbol.name === line.split('.').at(-1),
  );
  if (member) return literalOf(checker, member) ?? line;
  const digits = /^(-?\d+)n?$/.exec(line)?.[1];
  if (parts.some((part) => part.flags & ts.TypeFlags.BigInt) && digits) {
    return Number.isSafeInteger(Number(digits)) ? Number(digits) : digits;
  }
  const value = [tag.text, line].map(parseJson).find((parsed) => parsed !== undefined);
  const isText = parts.every((part) => part.flags & ts.TypeFlags.StringLike);
  return value === undefined || (isText && typeof value !== 'string') ? (unquote(line) ?? line) : value;
}

function readKey(member: Member, complain: Complain): string {
  const tag = findTag(member.docs, 'field');
  if (!tag) return member.name;
  const text = valueOf(tag);
  const quoted = text.startsWith('"') ? parseJson(text) : unquote(text);
  if (typeof quoted === 'string') return quoted;
  if (!/^\S+$/.test(text)) complain(tag, 'takes one name; put a name with spaces in double quotes');
  return text || member.name;
}

function readType(reader: Reader, site: Site, { type, spelling, declaration }: Member): Type {
  if (spelling && !reader.names.node(spelling.node)) return ANY;
  if (!spelling && declaration && type.flags & ts.TypeFlags.Any) {
    return reader.refuse(site, 'this has no type; write one, or unknown if any value will do');
  }
  return reader.read(type, spelling, site);
}

export function readField(reader: Reader, site: Site, member: Member): Field {
  const { docs } = member;
  const complain = complainer(reader.problems, site.path);
  checkTagNames(docs, member.holder, complain);
  const plain = readType(reader, site, member);
  const isRefused = plain === ANY && !(member.type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown));
  const type = applyRules(plain, docs, complain, member.isMapped || isRefused ? () => {} : complain);

  const [optional, required, given] = ['optional', 'required', 'default'].map((name) =>
    member.isPresenceMapped ? undefined : findTag(docs, name),
  );
  // In a package's comments, @default tells what the package does with an absent value, often in prose.
  const fallback = given && isOwnFile(given.file) ? given : undefined;
  const rival = optional ?? fallback;
  if (required && rival) complain(required, `contradicts @${rival.name}`);
  if (fallback?.text === '') complain(fallback, 'takes a value');
  const hasDefault = fallback !== undefined && valueOf(fallback) !== 'undefined';
  const deprecated = findTag(docs, 'deprecated');
  const field: Field = {
    name: member.name,
    key: readKey(member, complain),
    type,
    required: !rival && (required !== undefined || !(member.isOptional || mayBeAbsent(member.type))),
    ...(hasDefault && { default: readDefault(reader.checker, fallback, member.type) }),
    ...described(docs.description),
    ...(deprecated && { deprecated: deprecated.text || true }),
  };
  if (hasDefault) reader.defaults.push({ field, tag: fallback, site });
  reader.origins.set(field, site.node);
  return field;
}

export function checkKeys(reader: Reader, fields: readonly Field[], site: Site): void {
  const owners = new Map<string, Field>();
  for (const field of fields) {
    const owner = owners.get(field.key);
    const here = (): Site => siteIn(site, reader.origins.get(field), [...site.path, field.name]);
    if (owner) reader.refuse(here(), `its key ${quote(field.key)} is also that of ${owner.name}`);
    owners.set(field.key, field);
  }
}
