import { isThenable } from '../../model/built-ins.ts';
import { describeValue, type Issue, type IssueCode } from '../../model/issue.ts';
import type { Type } from '../../model/types.ts';
import type { Memo } from '../memo.ts';
import type { Settings } from '../options.ts';
import { INVALID } from '../outcome.ts';
import type { Mode, Plan } from '../plan.ts';

/** Converts one value, or gives `INVALID`. `depth` is the length of the value's path. */
export type Step = (value: unknown, run: Run, depth: number) => unknown;

/** What the maker of a step needs: the plan, and the steps of the type's parts. */
export interface Steps {
  readonly plan: Plan;
  of(type: Type, mode: Mode): Step;
}

/** The parts of an issue that a step chooses. */
export interface Complaint {
  readonly code: IssueCode;
  readonly expected: string;
  readonly received?: string;
  /** Follows "expected …, received …". */
  readonly cause?: string;
  /** Replaces it. */
  readonly message?: string;
}

/** Thrown to end a run early. No Error, since it needs no stack. */
export const STOP: unique symbol = Symbol('stop');

/** The state of one conversion. */
export class Run {
  /** Valid up to the depth of the running step. */
  readonly path: (string | number)[] = [];
  readonly issues: Issue[] = [];
  readonly maxDepth: number;
  readonly #maxIssues: number;
  /** While trying a branch, steps stop at the first failure and report nothing. */
  quiet = false;
  memo: Memo | undefined;
  /** The paths at which each branching step has already reported. */
  reported: Map<Step, Set<string>> | undefined;
  definition: string | undefined;
  /** Names the alternatives while the nearest of several equally near ones is reported. */
  alternatives: string | undefined;
  #seen: Set<string> | undefined;

  constructor(settings: Settings) {
    this.maxDepth = settings.maxDepth;
    this.#maxIssues = settings.maxIssues;
  }

  /** Runs a step for its verdict alone. */
  attempt(step: Step, value: unknown, depth: number): unknown {
    const { quiet } = this;
    this.quiet = true;
    const result = step(value, this, depth);
    this.quiet = quiet;
    return result;
  }

  /** From here on, an issue that is raised twice is listed once. */
  dropRepeats(): void {
    this.#seen ??= new Set();
  }

  /** The key that the value at this depth is stored under. */
  keyAt(depth: number): string {
    const key = this.path[depth - 1];
    return typeof key === 'string' ? key : '';
  }

  refuse(type: Type, value: unknown, depth: number, complaint: Complaint): typeof INVALID {
    if (this.quiet) return INVALID;
    const { code, expected, received = describeValue(value), cause } = complaint;
    const path = this.path.slice(0, depth);
    let message =
      complaint.message ?? `expected ${expected}, received ${received}${cause ? `: ${cause}` : ''}`;
    if (isThenable(value)) message += ': is an await missing?';
    if (this.#seen && this.#seen.size === this.#seen.add(JSON.stringify([path, message])).size)
      return INVALID;
    if (this.alternatives) message += ` (the nearest of ${this.alternatives})`;

    const issue: { -readonly [Key in keyof Issue]: Issue[Key] } = { path, code, message, expected, received };
    if (type.constraint !== undefined) issue.constraint = type.constraint;
    if (this.definition !== undefined) issue.definition = this.definition;
    if (this.issues.push(issue) >= this.#maxIssues) throw STOP;
    return INVALID;
  }

  /** Ends the run even within a branch: data that contains itself would be met again in every other one. */
  refuseDepth(depth: number): never {
    this.issues.push(depthIssue(this.path.slice(0, depth), this.maxDepth));
    throw STOP;
  }
}

export function depthIssue(path: Issue['path'], maxDepth: number): Issue {
  const expected = `at most ${maxDepth} levels of nesting`;
  const message = `nested too deeply, or contains itself: expected ${expected}`;
  return { path, code: 'depth', message, expected, received: 'deeper data' };
}
