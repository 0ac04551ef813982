// A property or a parameter, with its tags, as a field.
import { NEVER } from '../../../model/common.ts';
import { quote } from '../../../model/issue.ts';
import type { Field, Type } from '../../../model/types.ts';
import { isOwnFile, mayBeAbsent, partsOf } from './compiler.ts';
import { parseLiteral, readDefault, warnOfNoValue } from './default-values.ts';
import { describedBy, findTag, valueOf, type Docs } from './docs.ts';
import { unfit } from './faults.ts';
import type { Reader, Site } from './site.ts';
import type { Spelling } from './spelling.ts';
import { applyRules, checkTagNames, complainer, formatNote, type Complain } from './tags.ts';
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

function readKey(member: Member, complain: Complain): string {
  const tag = findTag(member.docs, 'field');
  if (!tag) return member.name;
  const text = valueOf(tag);
  const quoted = parseLiteral(text);
  if (typeof quoted === 'string') return quoted;
  if (!/^\S+$/.test(text)) complain(tag, 'takes one name; put a name with spaces in double quotes');
  return text || member.name;
}

/** In a result that the compiler worked out, `any` comes from a value, such as that of `JSON.parse`. */
const isInferred = (node: ts.Node): boolean =>
  ts.isObjectLiteralElementLike(node) ||
  (ts.isFunctionLike(node) && 'body' in node && node.body !== undefined);

function readType(reader: Reader, site: Site, { type, spelling, declaration, holder }: Member): Type {
  const lost = spelling && reader.names.lostIn(spelling.node, site);
  if (lost) return lost;
  if (!spelling && declaration && type.flags & ts.TypeFlags.Any && !isInferred(declaration)) {
    return unfit(site, 'this has no type; write one, or unknown if any value will do');
  }
  // `other?: never` forbids the key.
  const isEmpty = partsOf(type).length === 0 && mayBeAbsent(type);
  return isEmpty && holder === 'property' ? NEVER : reader.read(type, spelling, site);
}

export function readField(reader: Reader, site: Site, member: Member): Field {
  const { docs } = member;
  const complain = complainer(reader.problems, site.path);
  checkTagNames(docs, member.holder, complain);
  const plain = readType(reader, site, member);
  const isRefused = plain.node === 'any' && !(member.type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown));
  const type = applyRules(plain, docs, complain, member.isMapped || isRefused ? () => {} : complain);

  const [optional, required, given] = ['optional', 'required', 'default'].map((name) =>
    member.isPresenceMapped ? undefined : findTag(docs, name),
  );
  // In a package's comments, @default tells what the package does with an absent value.
  const fallback = given && isOwnFile(given.file) ? given : undefined;
  const saysAbsent = fallback !== undefined && /^`?undefined`?$/.test(valueOf(fallback));
  const isRead = fallback?.text && !saysAbsent;
  const reading = isRead ? readDefault(reader.checker, fallback, member.type, site.node) : undefined;
  if (fallback?.text === '') complain(fallback, 'takes a value');
  else if (isRead && !reading) warnOfNoValue(reader, fallback, site);
  const rival = optional ?? (reading || saysAbsent ? fallback : undefined);
  if (required && rival) complain(required, `contradicts @${rival.name}`);
  const isRequired =
    !optional && (required !== undefined || !(member.isOptional || mayBeAbsent(member.type)));
  const deprecated = findTag(docs, 'deprecated');
  const field: Field = {
    name: member.name,
    key: readKey(member, complain),
    type,
    required: !rival && isRequired,
    ...(reading && { default: reading.value }),
    ...describedBy(docs.description, formatNote(reader.problems, site.path, docs)),
    ...(deprecated && { deprecated: deprecated.text || true }),
  };
  if (fallback && reading)
    reader.defaults.push({ field, tag: fallback, site, isGuess: reading.isGuess, isRequired });
  reader.origins.set(field, site);
  return field;
}

export function checkKeys(reader: Reader, fields: readonly Field[], site: Site): void {
  const owners = new Map<string, Field>();
  for (const field of fields) {
    const owner = owners.get(field.key);
    if (owner)
      reader.refuse(
        reader.origins.get(field) ?? site,
        `its key ${quote(field.key)} is also that of ${owner.name}`,
      );
    owners.set(field.key, field);
  }
}
