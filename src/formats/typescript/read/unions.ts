import { NULL } from '../../../model/common.ts';
import type { Json, Type } from '../../../model/types.ts';
import { builtInName, literalOf, partsOf } from './compiler.ts';
import { unfit } from './faults.ts';
import { namerOf } from './names.ts';
import { positionOf } from './problems.ts';
import type { Reader, Site } from './site.ts';
import { referent, settle, type Spelling } from './spelling.ts';
import { ts } from './typescript.js';

interface Member {
  readonly type: ts.Type;
  readonly spelling?: Spelling;
}

const MAX_WRITTEN = 10_000;

/** The members as the user wrote them, in that order. */
function writtenMembers(checker: ts.TypeChecker, spelling: Spelling | undefined): Spelling[] {
  const members: Spelling[] = [];
  const pending = spelling ? [spelling] : [];
  for (let next = pending.pop(), steps = 0; next && steps < MAX_WRITTEN; next = pending.pop(), steps++) {
    const { node, scope } = settle(checker, next) ?? next;
    if (ts.isUnionTypeNode(node))
      pending.push(...node.types.map((part) => ({ node: part, scope })).reverse());
    else members.push(next);
  }
  return members;
}

/** Whether a part comes from this generic syntax, which the checker has filled in. */
function isInstanceOf(checker: ts.TypeChecker, part: ts.Type, node: ts.Node): boolean {
  if (ts.isArrayTypeNode(node)) return checker.isArrayType(part);
  if (ts.isTupleTypeNode(node)) return checker.isTupleType(part);
  const symbol = part.getSymbol();
  return symbol !== undefined && (symbol === referent(checker, node) || symbol.declarations?.[0] === node);
}

/** Where the order was not written: by declaration, and else by text, so that it depends on nothing unrelated. */
function inStableOrder(checker: ts.TypeChecker, parts: readonly ts.Type[]): ts.Type[] {
  const keys = new Map(
    parts.map((part) => {
      const position = part.flags & ts.TypeFlags.EnumLiteral ? part.symbol.valueDeclaration?.pos : undefined;
      return [part, position === undefined ? checker.typeToString(part) : String(position)];
    }),
  );
  return parts.toSorted((a, b) =>
    (keys.get(a) ?? '').localeCompare(keys.get(b) ?? '', 'en', { numeric: true }),
  );
}

function membersOf(checker: ts.TypeChecker, union: ts.UnionType, spelling: Spelling | undefined): Member[] {
  const isPossible = (part: ts.Type): boolean =>
    !part.isIntersection() || !checker.isTypeAssignableTo(part, checker.getNeverType());
  const all = new Set(partsOf(union).filter(isPossible));
  const left = new Set(all);
  const members: Member[] = [];
  function take(type: ts.Type, written?: Spelling): boolean {
    const parts = partsOf(type);
    if (type === union || parts.length === 0 || !parts.every((part) => all.has(part))) return false;
    for (const part of parts) left.delete(part);
    members.push({ type, spelling: written });
    return true;
  }
  for (const written of writtenMembers(checker, spelling)) {
    const { node } = settle(checker, written) ?? written;
    if (
      take(checker.getTypeFromTypeNode(written.node), written) ||
      take(checker.getTypeFromTypeNode(node), written)
    )
      continue;
    const instance = [...left].find((part) => isInstanceOf(checker, part, node));
    if (instance) take(instance, written);
  }
  const core = checker.getNonNullableType(union);
  if (members.length === 0 && namerOf(core)) take(core);
  for (const part of inStableOrder(checker, [...left])) take(part);
  return members;
}

/** A map holds bytes as base64, so text and bytes cannot be told apart there. */
function warnOfLookalikes({ problems }: Reader, { types }: ts.UnionType, { node, path }: Site): void {
  const hasBytes = types.some((part) => /^(?:Uint8Array|(?:Array)?Buffer)$/.test(builtInName(part) ?? ''));
  if (!hasBytes || !types.some(({ flags }) => flags & ts.TypeFlags.String)) return;
  const message =
    'a map holds bytes as base64 text, so text that is valid base64 arrives as whichever of the two is written first';
  problems.warn(positionOf(node), path, message);
}

export function readUnion(
  reader: Reader,
  union: ts.UnionType,
  spelling: Spelling | undefined,
  site: Site,
): Type {
  const { checker } = reader;
  warnOfLookalikes(reader, union, site);
  const literals = new Set<Json>();
  const variants = new Set<Type>();
  let takesNull = false;
  for (const member of membersOf(checker, union, spelling)) {
    const literal = literalOf(checker, member.type);
    if (member.type.flags & ts.TypeFlags.Null) takesNull = true;
    else if (literal !== undefined) literals.add(literal);
    else variants.add(reader.read(member.type, member.spelling, site));
  }
  if (literals.has(true) && literals.has(false)) {
    variants.add({ node: 'scalar', scalar: 'bool' });
    literals.delete(true);
    literals.delete(false);
  }
  const all: Type[] =
    literals.size > 0 ? [{ node: 'enum', values: [...literals] }, ...variants] : [...variants];
  const [first] = all;
  if (!first) return takesNull ? NULL : unfit(site, 'no value fits this type');
  const element: Type = all.length === 1 ? first : { node: 'union', variants: all };
  return takesNull ? { node: 'nullable', element } : element;
}
