// Chooses the services, and reads their methods. What cannot be served is listed, and costs nothing else.
import { listWords } from '../../../model/describe.ts';
import { quote } from '../../../model/issue.ts';
import { didYouMean } from '../../../model/suggest.ts';
import { docsOfSignature, findCandidates, isHidden, signaturesOf, type Candidate } from './candidates.ts';
import { isOwnFile } from './compiler.ts';
import { findTag, valueOf, type Docs } from './docs.ts';
import { withRemedy, type Fault } from './faults.ts';
import { findHelpers, isData } from './helpers.ts';
import { readSignature, toMessages, type Messages, type Signature } from './methods.ts';
import { pascalCase } from './names.ts';
import { positionOf, type SourcePosition } from './problems.ts';
import type { SourceProject } from './project.ts';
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

export interface Service extends Pick<Candidate, 'name' | 'source' | 'implementations' | 'isDeclared'> {
  readonly description: string | undefined;
  readonly place: SourcePosition;
  readonly methods: readonly Method[];
}

export interface ServiceChoice {
  /** The services to read. Default: all but helpers. */
  readonly services?: readonly string[] | undefined;
  /** Whether it is an error that something is not served. */
  readonly strict?: boolean | undefined;
  /** The services of the package that is being replaced. */
  readonly served?: ReadonlySet<string>;
}

/** A service or a method that is not served. */
interface Skip {
  readonly name: string;
  readonly site: Pick<Site, 'node' | 'path'>;
  readonly message: string;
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

const skipWhole = ({ name, node }: Candidate, cause: string): Skip => ({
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
function readAll(
  reader: TypeReader,
  candidates: readonly Candidate[],
): { candidate: Candidate; methods: Method[]; skips: Skip[] }[] {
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

const answers = ({ source, implementations }: Candidate): boolean =>
  source.kind !== 'type' || implementations.length > 0;

/** Why each candidate that nobody named is left out before it is read. An empty text leaves it out in silence. */
function reasonsToLeave(
  { checker }: SourceProject,
  all: readonly Candidate[],
  served: ReadonlySet<string>,
): Map<Candidate, string> {
  const helpers = findHelpers(checker, all);
  const before = all.filter(({ name }) => served.has(name));
  // A second run must not put a file's little helpers on the wire.
  const isClosed = before.length > 0 && before.every(({ isDeclared }) => isDeclared);
  const reasons = new Map<Candidate, string>();
  for (const each of all.filter(({ name }) => !served.has(name))) {
    const user = helpers.get(each);
    if (user)
      reasons.set(
        each,
        isData(each) ? '' : `it is a helper of ${user.name}, and nothing exported implements it`,
      );
    else if (isClosed && !each.isDeclared)
      reasons.set(each, 'this package has so far served only your own interfaces and classes');
    // An installed package's interfaces are for its users to implement.
    else if (!answers(each) && !isOwnFile(each.node.getSourceFile())) reasons.set(each, '');
  }
  return reasons;
}

function readUnnamed(
  project: SourceProject,
  reader: TypeReader,
  all: readonly Candidate[],
  served: ReadonlySet<string>,
): ReturnType<typeof readAll> {
  const reasons = reasonsToLeave(project, all, served);
  const offered = all.filter(({ isBehind }) => !isBehind);
  const left = offered.filter((each) => reasons.has(each));
  const read = readAll(
    reader,
    offered.filter((each) => !reasons.has(each)),
  );
  if (read.every(({ methods }) => methods.length === 0))
    return [
      ...read,
      ...readAll(
        reader,
        left.filter((each) => reasons.get(each)),
      ),
    ];

  // A run that fails anyway lists each method.
  const isAnswered =
    !project.problems.any && read.some(({ candidate, methods }) => answers(candidate) && methods.length > 0);
  const leave = (candidate: Candidate, cause: string | undefined): (typeof read)[number] => ({
    candidate,
    methods: [],
    skips: cause ? [skipWhole(candidate, `${cause}; --service chooses what is served`)] : [],
  });
  return [
    ...read.map((each) =>
      isAnswered &&
      each.skips.length > 0 &&
      each.methods.length > 0 &&
      !answers(each.candidate) &&
      !served.has(each.candidate.name)
        ? leave(each.candidate, 'nothing exported implements it, and some of its methods cannot cross')
        : each,
    ),
    ...left.map((each) => leave(each, reasons.get(each))),
  ];
}

export function readServices(
  project: SourceProject,
  reader: TypeReader,
  { services: only, strict, served = new Set() }: ServiceChoice = {},
): { services: Service[]; skipped: string[] } {
  const { problems } = project;
  for (const file of project.files) reader.names.file(file);
  const all = findCandidates(project);
  const names = all.map(({ name }) => name);
  for (const name of only?.filter((each) => !names.includes(each)) ?? []) {
    const hint = didYouMean(name, names) || `; the source has ${listWords(names, 'and') || 'none'}`;
    problems.error({}, [], `there is no service ${quote(name)}${hint}`);
  }
  const read = only
    ? readAll(
        reader,
        all.filter(({ name }) => only.includes(name)),
      )
    : readUnnamed(project, reader, all, served);

  const isEmpty = read.every(({ methods }) => methods.length === 0);
  const hasFailed = problems.any;
  const places = new Map<string, SourcePosition>();
  const services = read.flatMap(({ candidate, methods, skips }): Service | [] => {
    const { name, node, docs, source, implementations, isDeclared } = candidate;
    const place = positionOf(node);
    const twin = methods.length > 0 && places.get(name.toLowerCase());
    if (twin) {
      const cause = `${twin.file}:${twin.line} has a service of this name too; rename one, or leave it out with @omit`;
      if (isDeclared) problems.error(place, [name], cause);
      else skips.push(skipWhole(candidate, cause));
    }
    const isFatal = strict || isEmpty || hasFailed || (only && methods.length === 0);
    for (const { site, message } of skips)
      problems[isFatal ? 'error' : 'warn'](positionOf(site.node), site.path, message);
    if (methods.length === 0 || twin) return [];
    places.set(name.toLowerCase(), place);
    return { name, description: docs?.description, place, source, methods, implementations, isDeclared };
  });
  return { services, skipped: [...new Set(read.flatMap(({ skips }) => skips.map(({ name }) => name)))] };
}
