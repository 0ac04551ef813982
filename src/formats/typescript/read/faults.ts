// What cannot cross the boundary. It costs the nearest optional member, and else the whole type or method.
import { endlessValues } from '../../../model/cycles.ts';
import { childrenOf, deref, leadingTo, reachable } from '../../../model/graph.ts';
import type { AnyType, Field, Type } from '../../../model/types.ts';
import { isOwnFile } from './compiler.ts';
import { positionOf } from './problems.ts';
import type { Reader, Site } from './site.ts';
import { ts } from './typescript.js';

export interface Fault {
  readonly site: Site;
  readonly cause: string;
  /** Whether it lies in the whole type, so that leaving out one member does not help. */
  readonly spreads?: boolean;
}

/** Stands in the place of a type until {@link sift} has run. As a member, it survives a copy of the node. */
interface Unfit extends AnyType {
  readonly fault: Fault;
}

export function unfit(site: Site, cause: string, spreads = false): Unfit {
  return { node: 'any', fault: { site, cause, spreads } };
}

const faultOf = (type: Type): Fault | undefined => (type as Partial<Unfit>).fault;

/** The cause, with what its author can do about it. */
export function withRemedy({ site: { node }, cause, spreads }: Fault): string {
  if (spreads || cause.includes(';') || !isOwnFile(node.getSourceFile())) return cause;
  if (ts.isParameter(node) && !ts.isConstructorDeclaration(node.parent)) return `${cause}; make it optional`;
  const isMember = ts.isPropertySignature(node) || ts.isPropertyDeclaration(node) || ts.isParameter(node);
  return isMember ? `${cause}; make it optional, or leave it out with @omit` : cause;
}

/** The cause, with its own path where that is not the one that the message has already. */
export function causeFrom(path: readonly string[], { site, cause }: Fault): string {
  return site.path.length === 0 || String(site.path) === String(path)
    ? cause
    : `${site.path.join('.')}: ${cause}`;
}

/** The parts without which there is no value. */
function neededParts(type: Type): readonly Type[] {
  if (type.node !== 'struct') return childrenOf(type);
  return childrenOf({ ...type, fields: type.fields.filter(({ required }) => required) });
}

/** Copies of a node share its arrays, so this reaches them all. */
function removeFrom<Item>(items: readonly Item[], isGone: (item: Item) => boolean): Item[] {
  const gone = items.filter(isGone);
  for (const item of gone) (items as Item[]).splice(items.indexOf(item), 1);
  return gone;
}

/** `string | (() => string)` crosses as a string. Gives what each list of variants has lost. */
function removeAlternatives(types: Iterable<Type>): Map<readonly Type[], Fault[]> {
  const lost = new Map<readonly Type[], Fault[]>();
  const isUnfit = (variant: Type): boolean => faultOf(deref(variant))?.spreads === false;
  for (const type of types) {
    if (type.node !== 'union' || lost.has(type.variants) || type.variants.every(isUnfit)) continue;
    lost.set(
      type.variants,
      removeFrom(type.variants, isUnfit).flatMap((variant) => faultOf(deref(variant)) ?? []),
    );
  }
  return lost;
}

function faultsByType({ origins }: Reader, roots: readonly Type[], all: Iterable<Type>): Map<Type, Fault[]> {
  const faults = new Map<Type, Fault[]>();
  for (const type of all) {
    const fault = faultOf(type);
    if (fault) faults.set(type, [fault]);
  }
  for (const { refs, message } of endlessValues(roots)) {
    const ref = refs.find((each) => origins.has(each));
    const site = ref && origins.get(ref);
    const fault = site && { site: { ...site, path: [] }, cause: message, spreads: true };
    if (fault) faults.set(ref, [...(faults.get(ref) ?? []), fault]);
  }
  return faults;
}

/** Gives the faults that each group of types cannot do without. From the other groups it takes them out, and warns. */
export function sift(reader: Reader, groups: readonly (readonly Type[])[]): Fault[][] {
  const roots = groups.flat();
  const alternatives = removeAlternatives(reachable(roots));
  const all = reachable(roots);
  const faults = faultsByType(reader, roots, all);
  const spread = leadingTo(all, (type) => faults.get(type)?.[0]?.spreads === true);
  const broken = leadingTo(all, (type) => faults.has(type) || spread.has(type), neededParts);
  const causes = (type: Type): Type[] => [
    ...neededParts(type).filter((part) => broken.has(part)),
    ...childrenOf(type).filter((part) => spread.has(part)),
  ];
  const faultsIn = (types: readonly Type[]): Fault[] => [
    ...new Set([...reachable(types, causes)].flatMap((type) => faults.get(type) ?? [])),
  ];
  const warn = ({ node, path }: Site, message: string): void =>
    reader.problems.warn(positionOf(node), path, message);

  function leaveOut(field: Field): void {
    const [site, [fault]] = [reader.origins.get(field), faultsIn([field.type])];
    if (site && fault) warn(site, `is left out: ${causeFrom(site.path, fault)}`);
  }

  const found = groups.map((group) => faultsIn(group.filter((type) => broken.has(type))));
  reachable(groups.filter((_, index) => found[index]?.length === 0).flat(), (type) => {
    if (type.node === 'struct') removeFrom(type.fields, (field) => broken.has(field.type)).forEach(leaveOut);
    for (const { site, cause } of (type.node === 'union' && alternatives.get(type.variants)) || [])
      warn(site, `one alternative is left out: ${cause}`);
    return childrenOf(type);
  });
  return found;
}
