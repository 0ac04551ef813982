// The limits that other libraries do not keep, and what to say when they throw.
import { thrownIssue } from '../../engine/interpreter/interpret.ts';
import { depthIssue } from '../../engine/interpreter/run.ts';
import { Unconverted } from '../../engine/outcome.ts';
import { messageOf } from '../../model/error.ts';
import type { Issue } from '../../model/issue.ts';
import type { Members } from '../../values/objects.ts';

/** An instance of a class is a value of its own, and may well refer to itself. */
function isContainer(value: unknown): value is Members {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  // Each realm has an Object.prototype of its own.
  return prototype === null || Array.isArray(value) || Object.getPrototypeOf(prototype) === null;
}

/** The path to the first container with no level left, from the inside out. */
function pathPast(value: unknown, levels: number): (string | number)[] | undefined {
  if (!isContainer(value)) return undefined;
  if (levels <= 0) return [];
  for (const key of Array.isArray(value) ? value.keys() : Object.keys(value)) {
    const path = pathPast(value[key], levels - 1);
    path?.push(key);
    if (path) return path;
  }
  return undefined;
}

/** The refusal of data that nests too deeply or contains itself. */
export function refuseDeep(value: unknown, maxDepth: number): Unconverted | undefined {
  const path = pathPast(value, maxDepth);
  return path && new Unconverted([depthIssue(path.reverse(), maxDepth)]);
}

/** The value and all that it holds, outermost first, up to `limit` of them. */
export function valuesIn(value: unknown, limit: number): unknown[] {
  const found = [value];
  for (const item of found) {
    if (!isContainer(item)) continue;
    for (const member of Array.isArray(item) ? item : Object.values(item)) {
      if (found.push(member) >= limit) return found;
    }
  }
  return found;
}

export function threwMessage(thrown: unknown): string {
  return `the check threw: ${messageOf(thrown)}`;
}

/** The stack ran out, a getter failed, or one of the schema's own functions did. */
export function refuseThrown(thrown: unknown, maxDepth: number): Unconverted {
  const issue = thrownIssue(thrown, maxDepth);
  const threw: Issue = {
    path: [],
    code: 'custom',
    message: threwMessage(thrown),
    expected: 'a value that can be checked',
    received: 'a value that makes the check throw',
  };
  return new Unconverted([issue.code === 'depth' ? issue : threw]);
}

/** Finishes an asynchronous check, without ever rejecting. */
export function later<Result>(
  pending: Promise<Result>,
  finish: (result: Result) => unknown,
  maxDepth: number,
): Unconverted {
  return new Unconverted(
    pending
      .then((result) => ({ result: finish(result) }))
      .catch((thrown: unknown) => ({ result: refuseThrown(thrown, maxDepth) })),
  );
}

export function pathStep(key: PropertyKey): string | number {
  return typeof key === 'number' ? key : String(key);
}
