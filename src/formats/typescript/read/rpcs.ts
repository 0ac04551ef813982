// Reads the methods of services. One that cannot be served is listed, and costs nothing else.
import { quote } from '../../../model/issue.ts';
import { docsOfSignature, isHidden, signaturesOf, type Candidate } from './candidates.ts';
import { findTag, valueOf, type Docs } from './docs.ts';
import { withRemedy, type Fault } from './faults.ts';
import { readSignature, toMessages, type Messages, type Signature } from './methods.ts';
import { pascalCase } from './names.ts';
import type { TypeReader } from './reader.ts';
import { siteIn, type Site } from './site.ts';
import { memberScope, standsAlone } from './spelling.ts';
import { checkTagNames, checkTagPlaces, complainer } from './tags.ts';
import { ts } from './typescript.js';

export interface Method extends Messages {
  /** The name that callers use. */
  readonly name: string;
  /** The name in the source. */
  readonly member: string;
  readonly description: string | undefined;
  /** Which of how many signatures this is. */
  readonly overload: { readonly index: number; readonly count: number };
  readonly isOptional: boolean;
}

/** A service or a method that is not served. */
interface Skip {
  readonly name: string;
  readonly site: Pick<Site, 'node' | 'path'>;
  readonly message: string;
}

export interface Reading {
  readonly candidate: Candidate;
  readonly methods: Method[];
  readonly skips: Skip[];
}

interface Draft extends Pick<Method, 'member' | 'overload' | 'isOptional'> {
  readonly docs: Docs;
  readonly site: Site;
  readonly isOverloaded: boolean;
  /** None for a generic method. */
  readonly signature: Signature | undefined;
}

/** Names that also serve in a .proto file and as a file's name. */
const NAME = /^[A-Za-z][A-Za-z0-9_]*$/;

export const skipWhole = ({ name, node }: Candidate, cause: string): Skip => ({
  name,
  site: { node, path: [name] },
  message: `is not served: ${cause}`,
});

function draftMethods(reader: TypeReader, { name, node, symbol, methods }: Candidate): Draft[] {
  const { checker } = reader;
  if (symbol) reader.names.symbol(symbol);
  const scope = memberScope(checker, undefined, symbol);
  return [...methods].flatMap(([key, member]) => {
    const signatures = signaturesOf(checker, member);
    const served = signatures.filter((signature) => !isHidden(docsOfSignature(member, signature)));
    return served.map((signature): Draft => {
      const docs = docsOfSignature(member, signature);
      const site = siteIn(
        siteIn({ node, path: [name, key], within: [] }, member.declarations?.[0]),
        signature.declaration,
      );
      checkTagNames(docs, 'method', complainer(reader.problems, site.path));
      checkTagPlaces(member, complainer(reader.problems, site.path));
      return {
        member: key,
        docs,
        site,
        isOverloaded: served.length > 1,
        overload: { index: signatures.indexOf(signature), count: signatures.length },
        isOptional: (member.flags & ts.SymbolFlags.Optional) !== 0,
        signature: signature.typeParameters?.length
          ? undefined
          : readSignature(reader, signature, docs, scope, site),
      };
    });
  });
}

function toMethods(
  drafts: readonly Draft[],
  faults: ReadonlyMap<Signature, Fault[] | undefined>,
  skips: Skip[],
): Method[] {
  const taken = new Map<string, string>();
  return drafts.flatMap(({ signature, docs, site, isOverloaded, ...facts }): Method | never[] => {
    const label = site.path.join('.');
    const skip = (cause: string, at = site): [] => (
      skips.push({ name: label, site: at, message: `${cause}. ${label} is not served` }),
      []
    );
    if (!signature) return skip('a generic method has no one schema');
    const own = faults.get(signature) ?? [];
    if (own.length > 0) return own.flatMap((fault) => skip(withRemedy(fault), fault.site));
    const messages = toMessages(signature);
    // An overload is named for its parameters, so that adding or moving one renames no other.
    const keys = messages.arguments
      .filter(({ from }) => from === 'request')
      .map(({ name }) => pascalCase(name));
    const tag = findTag(docs, 'rpc');
    const name = tag
      ? valueOf(tag)
      : facts.member + (isOverloaded && keys.length > 0 ? `By${keys.join('And')}` : '');
    const key = pascalCase(name).toLowerCase();
    if (!NAME.test(name))
      return skip(`${quote(name)} cannot name an rpc; give it a name of letters and digits with @rpc`);
    if (taken.has(key))
      return skip(`its rpc has the same name as ${taken.get(key)}; give it another with @rpc`);
    taken.set(key, name);
    return { ...messages, ...facts, name, description: docs.description };
  });
}

/** Each candidate with the methods that can be served, which may be none. */
export function readAll(reader: TypeReader, candidates: readonly Candidate[]): Reading[] {
  const drafts = candidates.map((candidate) => {
    const isGeneric = candidate.source.kind === 'type' && candidate.symbol && !standsAlone(candidate.symbol);
    const cause = isGeneric
      ? `it is generic; export an interface that extends ${candidate.name}<…>`
      : !NAME.test(candidate.name) && 'a service needs a name of ASCII letters and digits';
    return {
      candidate,
      all: cause ? [] : draftMethods(reader, candidate),
      skips: cause ? [skipWhole(candidate, cause)] : [],
    };
  });
  const signatures = drafts.flatMap(({ all }) => all.flatMap(({ signature }) => signature ?? []));
  const found = reader.finish(signatures);
  const faults = new Map(signatures.map((signature, index) => [signature, found[index]]));
  return drafts.map(({ candidate, all, skips }) => ({
    candidate,
    skips,
    methods: toMethods(all, faults, skips),
  }));
}
