// A method's signature as a request and a response.
import { deref } from '../../../model/graph.ts';
import type { Field, StructType, Type } from '../../../model/types.ts';
import { builtInName, isAbortSignal, isPublic, mayBeAbsent, partsOf } from './compiler.ts';
import { docsOf, findTag, mergeDocs, NO_DOCS, type Docs } from './docs.ts';
import { checkKeys, readField } from './fields.ts';
import { positionOf } from './problems.ts';
import type { TypeReader } from './reader.ts';
import { resultOf } from './results.ts';
import { siteIn, type Site } from './site.ts';
import { spell, typeNodeOf, type Scope } from './spelling.ts';
import { ts } from './typescript.js';

/** Where one argument of the user's method comes from. */
export interface Argument {
  readonly name: string;
  /** `nowhere` is an optional parameter that is left out. */
  readonly from: 'request' | 'signal' | 'context' | 'nowhere';
  readonly isRest?: boolean;
  /** Whether the method's own signature demands it, whatever a tag says. */
  readonly isForced?: boolean;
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
  /** `output` is then one chunk. */
  readonly streams: boolean;
  readonly input: Type;
  readonly output: Type;
}

/** A signature as it is written, with the parameters that cannot cross still in it. */
export interface Signature extends Pick<Messages, 'arguments' | 'streams'> {
  readonly input: StructType;
  readonly result: Field | undefined;
  readonly output: Type | undefined;
}

const CONTEXT_MEMBERS = new Set(['signal', 'deadline', 'values', 'meta', 'invoke']);

/** Names such as `config` and `stream` are common in options too, so they count only where they come from our type. */
const isFromContext = ({ declarations }: ts.Symbol): boolean =>
  declarations?.some(
    ({ parent }) =>
      ts.isInterfaceDeclaration(parent) &&
      parent.name.text === 'PluginContext' &&
      parent.members.some(({ name }) => name?.getText() === 'invoke'),
  ) ?? false;

/** Whether a plugin's context will do for this parameter. */
function isContext(checker: ts.TypeChecker, name: string, type: ts.Type): boolean {
  const [object, ...others] = partsOf(type);
  if (!object || others.length > 0 || !(object.flags & ts.TypeFlags.StructuredType) || builtInName(object))
    return false;
  const members = object.getProperties();
  const isOurs = (member: ts.Symbol): boolean => CONTEXT_MEMBERS.has(member.name) || isFromContext(member);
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

function isOneObject(field: Field | undefined): field is Field {
  const target = field?.required ? deref(field.type) : undefined;
  return (target?.node === 'custom' ? target.base : target)?.node === 'struct';
}

export function readSignature(
  reader: TypeReader,
  signature: ts.Signature,
  docs: Docs,
  scope: Scope | undefined,
  site: Site,
): Signature {
  const { checker } = reader;
  const fields: Field[] = [];
  const taken = signature.parameters.map((parameter, index): Argument => {
    const declaration = parameter.valueDeclaration as ts.ParameterDeclaration | undefined;
    const name = parameterName(parameter, index);
    const type = checker.getTypeOfSymbol(parameter);
    const here = siteIn(site, declaration, [...site.path, name]);
    const isRest = declaration?.dotDotDotToken !== undefined;
    const isOptional = !isRest && declaration !== undefined && checker.isOptionalParameter(declaration);
    const own = declaration ? docsOf(declaration) : NO_DOCS;
    if (findTag(own, 'omit')) {
      if (!isRest && !isOptional && !mayBeAbsent(type))
        reader.refuse(here, 'only an optional parameter can have @omit');
      return { name, from: 'nowhere', isRest };
    }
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

    const field = readField(reader, here, {
      holder: 'parameter',
      name,
      type,
      spelling: spell(declaration?.type, scope),
      declaration,
      docs: mergeDocs([own, textOf(docs, ['param'], name)]),
      isOptional,
    });
    const mayBeEmpty = isRest && field.required && field.type.node === 'list' && !field.type.minItems;
    fields.push(mayBeEmpty ? Object.assign(field, { required: false, default: [] }) : field);
    const needsMore = members.some(
      (member) => !(member.flags & ts.SymbolFlags.Optional) && !signalMembers.includes(member.name),
    );
    const staysAbsent = !isRest && !field.required && (needsMore || declaration?.initializer !== undefined);
    const isForced = !isOptional && !mayBeAbsent(type);
    return { name, from: 'request', isRest, signalMembers, staysAbsent, isForced };
  });
  checkKeys(reader, fields, site);

  const { type, spelling, streams, returnsMore } = resultOf(
    checker,
    signature,
    spell(typeNodeOf(signature.declaration), scope),
  );
  if (returnsMore)
    reader.problems.warn(
      positionOf(site.node),
      site.path,
      'what it returns after its last chunk reaches no caller',
    );
  const member = { holder: 'parameter', name: 'result', type, spelling, isOptional: false } as const;
  const written = {
    declaration: signature.declaration,
    docs: textOf(docs, ['returns', 'return', 'yields', 'yield']),
  };
  const result =
    partsOf(type).length === 0
      ? undefined
      : readField(reader, { ...site, path: [...site.path, 'result'] }, { ...member, ...written });
  return { arguments: taken, input: { node: 'struct', fields }, result, output: result?.type, streams };
}

/** To be called once the reader has finished, and so has taken out the parameters that cannot cross. */
export function toMessages({ arguments: all, input, result, streams }: Signature): Messages {
  const isSent = ({ name, from }: Argument): boolean =>
    from !== 'request' || input.fields.some((field) => field.name === name);
  const facts = {
    arguments: all.map((each): Argument =>
      isSent(each) ? each : { name: each.name, from: 'nowhere', isRest: each.isRest },
    ),
    returnsNothing: result === undefined,
    streams,
  };
  const [only, ...more] = input.fields;
  return more.length === 0 && isOneObject(only) && isOneObject(result)
    ? { ...facts, isWrapped: false, input: only.type, output: result.type }
    : { ...facts, isWrapped: true, input, output: { node: 'struct', fields: result ? [result] : [] } };
}
