import { childrenOf, reachable, sameValueTypes } from './graph.ts';
import type { RefType, Type } from './types.ts';

/** A loop of named types that cannot be used. */
export interface BadCycle {
  /** The references on the loop, in order. */
  readonly refs: readonly RefType[];
  readonly message: string;
}

/**
 * Finds a loop that never enters a member of the value, or that no finite value can satisfy. Every reader of
 * named types must refuse the first kind, since the engines and the rest of the model would follow it for ever.
 */
export function findBadCycle(roots: readonly Type[]): BadCycle | undefined {
  return findEmptyLoop(roots) ?? endlessValues(roots).next().value;
}

export function findEmptyLoop(roots: readonly Type[]): BadCycle | undefined {
  return emptyLoops(roots).next().value;
}

export function* emptyLoops(roots: readonly Type[]): Generator<BadCycle, undefined> {
  for (const loop of loopsIn(reachable(roots), sameValueTypes))
    yield spellOut(loop, 'this type refers to itself without going into a member');
}

/** Each loop that no finite value can satisfy. The types must have no empty loop. */
export function* endlessValues(roots: readonly Type[]): Generator<BadCycle, undefined> {
  const endless = withoutFiniteValue(reachable(roots));
  for (const loop of loopsIn(endless, (type) => neededParts(type).filter((part) => endless.has(part))))
    yield spellOut(loop, 'no finite value can satisfy this impossible cycle');
}

/** The parts that a value must satisfy: all of them, or for a union one. */
function neededParts(type: Type): readonly Type[] {
  switch (type.node) {
    case 'struct':
      return type.fields.filter((field) => field.required).map((field) => field.type);
    case 'list':
      return childrenOf(type).slice(0, type.minItems ?? 0);
    case 'map':
      return type.minItems ? [type.element] : [];
    case 'nullable':
    case 'not':
      return [];
    default:
      return sameValueTypes(type);
  }
}

function withoutFiniteValue(types: ReadonlySet<Type>): Set<Type> {
  const waitingFor = new Map<Type, number>();
  const neededBy = new Map<Type, Type[]>([...types].map((type) => [type, []]));
  const finite = new Set<Type>();
  for (const type of types) {
    const parts = neededParts(type);
    for (const part of parts) neededBy.get(part)?.push(type);
    waitingFor.set(type, type.node === 'union' ? 1 : parts.length);
    if (parts.length === 0) finite.add(type);
  }
  for (const part of finite) {
    for (const type of neededBy.get(part) ?? []) {
      const left = (waitingFor.get(type) ?? 0) - 1;
      waitingFor.set(type, left);
      if (left === 0) finite.add(type);
    }
  }
  return new Set([...types].filter((type) => !finite.has(type)));
}

export function findLoop(types: Iterable<Type>, next: (type: Type) => readonly Type[]): Type[] | undefined {
  return loopsIn(types, next).next().value;
}

/** Depth first, on a stack of its own, since a chain of names may be longer than the call stack. */
function* loopsIn(
  types: Iterable<Type>,
  next: (type: Type) => readonly Type[],
): Generator<Type[], undefined> {
  const done = new Set<Type>();
  const trail = new Set<Type>();
  const stack: { type?: Type; rest: Iterator<Type> }[] = [{ rest: types[Symbol.iterator]() }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const step = top.rest.next();
    if (step.done) {
      stack.pop();
      if (top.type && trail.delete(top.type)) done.add(top.type);
    } else if (trail.has(step.value)) {
      const steps = [...trail];
      yield steps.slice(steps.indexOf(step.value));
    } else if (!done.has(step.value)) {
      trail.add(step.value);
      stack.push({ type: step.value, rest: next(step.value)[Symbol.iterator]() });
    }
  }
}

function spellOut(loop: readonly Type[], problem: string): BadCycle {
  const refs = loop.filter((type) => type.node === 'ref');
  // A loop that was entered at a definition meets the reference to that definition last.
  if (loop[0]?.node !== 'ref') refs.unshift(...refs.splice(-1));
  const names = refs.map((ref) => ref.name);
  return { refs, message: `${problem}: ${[...names, names[0]].join(' → ')}` };
}
