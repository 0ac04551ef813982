// Zod drops the promise of a function that it did not expect to be asynchronous, and those of its other checks
// when one fails. A dropped promise that rejects ends the process. So we run copies of a schema in which the
// user's functions are wrapped; the user's own schema is never changed.
import type { $ZodCheck, $ZodLazy, $ZodType, ParsePayload } from 'zod/v4/core';
import { loadZod } from '../../on-demand.ts';
import type { Members } from '../../../values/objects.ts';
import { threwMessage } from '../data.ts';
import { checksOf, defOf, hasPart, isSchema, leadingTo, PART_KEYS, type Tree } from './tree.ts';

type Callback = (value: unknown, payload?: ParsePayload) => unknown;
type Check = (payload: ParsePayload<never>) => unknown;

/** How a copy wraps each kind of function. */
interface Guards {
  /** Which checks are wrapped. */
  readonly covers: (check: $ZodCheck<never>) => boolean;
  /** Of `refine` and `z.custom`. */
  readonly predicate?: (call: Callback) => Callback;
  readonly check: (call: Check) => Check;
  readonly transform: (call: Callback) => Callback;
}

/** What a {@link NO_WAITING} copy throws when it meets a promise. */
export const ASYNC: unique symbol = Symbol('async');

function withoutWaiting<Value>(call: (value: Value, payload?: ParsePayload) => unknown): typeof call {
  return (value, payload) => {
    const result = call(value, payload);
    if (!(result instanceof Promise)) return result;
    // The check is run again by a copy that waits, which reports any failure.
    result.catch(() => undefined);
    throw ASYNC;
  };
}

function reportingTo(payload: ParsePayload | undefined, call: () => unknown): unknown {
  const report = (thrown: unknown): void => {
    payload?.issues.push({ code: 'custom', message: threwMessage(thrown), input: payload.value });
  };
  try {
    const result = call();
    return result instanceof Promise ? result.catch(report) : result;
  } catch (thrown) {
    return report(thrown);
  }
}

/** For the fast path, which cannot wait. */
export const NO_WAITING: Guards = {
  covers: isUsersCheck,
  predicate: withoutWaiting,
  check: withoutWaiting,
  transform: withoutWaiting,
};

/** Turns what a function throws, or rejects with, into an issue at its place. */
export const ALL_ISSUES: Guards = {
  covers: isUsersCheck,
  check: (call) => (payload) => reportingTo(payload, () => call(payload)),
  transform: (call) => (value, payload) => reportingTo(payload, () => call(value, payload)),
};

/** As {@link ALL_ISSUES}, and every failed check is final: Zod's `abortEarly` stops for no other kind. */
export const FIRST_ISSUE: Guards = {
  ...ALL_ISSUES,
  covers: () => true,
  check: (call) => (payload) => {
    const before = payload.issues.length;
    const result = reportingTo(payload, () => call(payload));
    for (const issue of payload.issues.slice(before)) Object.assign(issue, { continue: false });
    return result;
  },
};

const TRANSFORM_KEYS = ['transform', 'reverseTransform'];

/** `z.instanceof` is custom too, but calls nothing of the user's. */
function isUsersCheck(check: $ZodCheck<never>): boolean {
  return check._zod.def.check === 'custom' && !(check as unknown as $ZodType)._zod.bag?.Class;
}

function functionsOf(schema: $ZodType): unknown[] {
  const checks = checksOf(schema).filter(isUsersCheck);
  const all = [
    ...TRANSFORM_KEYS.map((key) => defOf(schema)[key]),
    ...checks.map((check) => defOf(check).fn ?? check._zod.check),
  ];
  return all.filter((call) => typeof call === 'function');
}

/** Whether it is plain to see that the schema waits. Any function may still give a promise. */
export function isDeclaredAsync(tree: Tree): boolean {
  const isAsync = (call: unknown): boolean =>
    Object.prototype.toString.call(call) === '[object AsyncFunction]';
  return hasPart(tree, (schema) => schema._zod.def.type === 'promise' || functionsOf(schema).some(isAsync));
}

function guardedCheck(check: $ZodCheck<never>, guards: Guards): $ZodCheck<never> {
  if (!guards.covers(check)) return check;
  const { $ZodCheck, util } = loadZod();
  const { fn } = defOf(check);
  if (isSchema(check) && fn && guards.predicate) {
    const def: $ZodType['_zod']['def'] = util.mergeDefs(check._zod.def, {
      fn: guards.predicate(fn as Callback),
    });
    return util.clone<$ZodType>(check, def) as unknown as $ZodCheck<never>;
  }
  const copy = new $ZodCheck(check._zod.def);
  copy._zod.onattach = check._zod.onattach;
  copy._zod.check = guards.check(check._zod.check) as typeof copy._zod.check;
  return copy;
}

/** The schema with its user's functions wrapped. Parts without any are shared, not copied. */
export function guardedCopy(root: $ZodType, tree: Tree, guards: Guards): $ZodType {
  const { $ZodLazy, util } = loadZod();
  const isGuarded = (schema: $ZodType): boolean =>
    functionsOf(schema).length > 0 || checksOf(schema).some(guards.covers);
  const needsCopy = tree.isComplete ? leadingTo(tree, isGuarded) : new Set();
  const copies = new Map<$ZodType, $ZodType>();

  function copyOf(part: unknown): unknown {
    if (Array.isArray(part)) return part.map(copyOf);
    if (!isSchema(part) || !needsCopy.has(part)) return part;
    if (!copies.has(part)) {
      // Stands in for the copy within itself.
      copies.set(part, new $ZodLazy({ type: 'lazy', getter: () => copyOf(part) as $ZodType }));
      copies.set(part, copy(part));
    }
    return copies.get(part);
  }

  function copy(schema: $ZodType): $ZodType {
    const def = defOf(schema);
    const changes: Members = { checks: schema._zod.def.checks?.map((check) => guardedCheck(check, guards)) };
    for (const key of PART_KEYS) if (def[key]) changes[key] = copyOf(def[key]);
    for (const key of TRANSFORM_KEYS) if (def[key]) changes[key] = guards.transform(def[key] as Callback);
    if (def.type === 'object') {
      const fields = Object.entries(def.shape as Members).map(([key, field]) => [key, copyOf(field)]);
      changes.shape = { ...(def.shape as Members), ...Object.fromEntries(fields) };
    } else if (def.type === 'lazy') {
      const target = copyOf((schema as $ZodLazy)._zod.innerType);
      return new $ZodLazy({
        type: 'lazy',
        error: schema._zod.def.error,
        ...changes,
        getter: () => target as $ZodType,
      });
    }
    const isCustom = def.type === 'custom' && typeof def.fn === 'function';
    if (isCustom && guards.predicate) changes.fn = guards.predicate(def.fn as Callback);
    const made = util.clone(schema, util.mergeDefs(def, changes));
    const [own] = checksOf(made);
    if (own && own === (made as unknown) && !guards.predicate && guards.covers(own)) {
      own._zod.check = guards.check(own._zod.check) as typeof own._zod.check;
    }
    return made;
  }

  return copyOf(root) as $ZodType;
}
