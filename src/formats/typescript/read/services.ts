// Chooses the services among all that has methods.
import { listWords } from '../../../model/describe.ts';
import { quote } from '../../../model/issue.ts';
import { didYouMean } from '../../../model/suggest.ts';
import { findCandidates, type Candidate } from './candidates.ts';
import { isOwnFile } from './compiler.ts';
import { findHelpers, isData } from './helpers.ts';
import { positionOf, type SourcePosition } from './problems.ts';
import type { SourceProject } from './project.ts';
import type { TypeReader } from './reader.ts';
import { readAll, skipWhole, type Method, type Reading } from './rpcs.ts';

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
): Reading[] {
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
  const leave = (candidate: Candidate, cause: string | undefined): Reading => ({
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
