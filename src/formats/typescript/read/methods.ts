// A method's signature as a request and a response.
import type { Field, Type } from '../../../model/types.ts';
import { builtInName, isAbortSignal, isPublic, partsOf } from './compiler.ts';
import { docsOf, mergeDocs, NO_DOCS, type Docs } from './docs.ts';
import { checkKeys, readField } from './fields.ts';
import { positionOf } from './problems.ts';
import type { TypeReader } from './reader.ts';
import { siteIn, type Site } from './site.ts';
import { argumentOf, referent, settle, spell, typeNodeOf, type Scope, type Spelling } from './spelling.ts';
import { ts } from './typescript.js';

/** Where one argument of the user's method comes from. */
export interface Argument {
  readonly name: string;
  readonly from: 'request' | 'signal' | 'context';
  readonly isRest?: boolean;
  /** Members of an options object that take the call's signal. */
  readonly signalMembers?: readonly string[];
  /** Whether an absent options object must stay absent, since the signal alone would not make a valid one. */
  readonly staysAbsent?: boolean;
}

export interface Messages {
  readonly arguments: readonly Argument[];
  /** False for a method that already takes and returns one object. */
  readonly isWrapped: boolean;
  readonly returnsNothing: boolean;
  readonly input: Type;
  readonly output: Type;
}

const CONTEXT_MEMBERS = new Set(['signal', 'deadline', 'values', 'meta', 'invoke']);

/** Whether a plugin's context will do for this parameter. */
function isContext(checker: ts.TypeChecker, name: string, type: ts.Type): boolean {
  const [object, ...others] = partsOf(type);
  if (!object || others.length > 0 || !(object.flags & ts.TypeFlags.StructuredType) || builtInName(object))
    return false;
  const members = object.getProperties();
  const isOurs = (member: ts.Symbol): boolean => CONTEXT_MEMBERS.has(member.name);
  const hasSignal = members.some(
    (member) => member.name === 'signal' && isAbortSignal(checker.getTypeOfSymbol(member)),
  );
  if (!isContextName(name)) return hasSignal && members.every(isOurs);
  return (
    members.some(isOurs) &&
    members.every((member) => isOurs(member) || member.flags & ts.SymbolFlags.Optional)
  );
}

const isContextName = (name: string): boolean => /^_?(?:ctx|context)$/.test(name);

/** The text of `@param name`, or of `@returns`. */
function textOf(docs: Docs, tagNames: readonly string[], name?: string): Docs {
  for (const tag of docs.tags.filter((each) => tagNames.includes(each.name))) {
    const text = tag.text.replace(/^\{[^@}][^}]*\}\s*/, '');
    const [, subject, rest] =
      name === undefined ? [text, undefined, text] : (/^\[?([^\s\]=]+)\S*\s*(?:- )?(.*)/s.exec(text) ?? []);
    if (subject === name) return { description: rest || undefined, tags: [] };
  }
  return NO_DOCS;
}

function parameterName(parameter: ts.Symbol, index: number): string {
  return /^__\d+$/.test(parameter.name) ? `arg${index + 1}` : parameter.name;
}

function awaitedSpelling(checker: ts.TypeChecker, spelling: Spelling | undefined): Spelling | undefined {
  const written = settle(checker, spelling);
  const name = written && referent(checker, written.node)?.name;
  if (written && ts.isUnionTypeNode(written.node)) {
    // `Order | Promise<Order>`
    const members = written.node.types.map((node) => ({ node, scope: written.scope }));
    const promised = members.find(({ node }) => referent(checker, node)?.name === 'Promise');
    return argumentOf(promised, 0) ?? spelling;
  }
  return name === 'Promise' || name === 'PromiseLike' ? argumentOf(written, 0) : spelling;
}

const isOneObject = (field: Field | undefined): field is Field =>
  !!field?.required && structBehind(field.type);

/** Looks through a few names only, since aliases may still be circular here. */
function structBehind(type: Type, steps = 32): boolean {
  return type.node === 'ref' && steps > 0 ? structBehind(type.resolve(), steps - 1) : type.node === 'struct';
}

export function readMessages(
  reader: TypeReader,
  signature: ts.Signature,
  docs: Docs,
  scope: Scope | undefined,
  site: Site,
): Messages {
  const { checker } = reader;
  const fields: Field[] = [];
  const taken = signature.parameters.map((parameter, index): Argument => {
    const declaration = parameter.valueDeclaration as ts.ParameterDeclaration | undefined;
    const name = parameterName(parameter, index);
    const type = checker.getTypeOfSymbol(parameter);
    const here = siteIn(site, declaration, [...site.path, name]);
    if (isAbortSignal(type)) return { name, from: 'signal' };
    if (isContext(checker, name, type)) return { name, from: 'context' };
    if (isContextName(name) && partsOf(type).every((part) => part.flags & ts.TypeFlags.Object)) {
      const message = "a plugin's context lacks its members, so callers send it as a part of the request";
      reader.problems.warn(positionOf(here.node), here.path, message);
    }
    const [object, ...others] = partsOf(type);
    const members =
      object && others.length === 0 && object.flags & ts.TypeFlags.StructuredType
        ? object.getProperties()
        : [];
    const signalMembers = members
      .filter((member) => isPublic(member) && isAbortSignal(checker.getTypeOfSymbol(member)))
      .map((member) => member.name);
    if (object && signalMembers.length > 0) reader.signalHolders.add(object);

    const isRest = declaration?.dotDotDotToken !== undefined;
    const field = readField(reader, here, {
      holder: 'parameter',
      name,
      type,
      spelling: spell(declaration?.type, scope),
      declaration,
      docs: mergeDocs([declaration ? docsOf(declaration) : NO_DOCS, textOf(docs, ['param'], name)]),
      isOptional: !isRest && declaration !== undefined && checker.isOptionalParameter(declaration),
    });
    const mayBeEmpty = isRest && field.required && field.type.node === 'list' && !field.type.minItems;
    fields.push(mayBeEmpty ? { ...field, required: false, default: [] } : field);
    const needsMore = members.some(
      (member) => !(member.flags & ts.SymbolFlags.Optional) && !signalMembers.includes(member.name),
    );
    const staysAbsent = !field.required && (needsMore || declaration?.initializer !== undefined);
    return { name, from: 'request', isRest, signalMembers, staysAbsent };
  });
  checkKeys(reader, fields, site);

  const returned = signature.getReturnType();
  const type = checker.getAwaitedType(returned) ?? returned;
  const written = spell(typeNodeOf(signature.declaration), scope);
  const result =
    partsOf(type).length === 0
      ? undefined
      : readField(
          reader,
          { ...site, path: [...site.path, 'result'] },
          {
            holder: 'parameter',
            name: 'result',
            type,
            spelling: awaitedSpelling(checker, written),
            declaration: signature.declaration,
            docs: textOf(docs, ['returns', 'return']),
            isOptional: false,
          },
        );
  const returnsNothing = result === undefined;
  const [only, ...more] = fields;
  if (more.length === 0 && isOneObject(only) && isOneObject(result)) {
    return { arguments: taken, isWrapped: false, returnsNothing, input: only.type, output: result.type };
  }
  const output: Type = { node: 'struct', fields: result ? [result] : [] };
  return { arguments: taken, isWrapped: true, returnsNothing, input: { node: 'struct', fields }, output };
}
