import type { Converter } from '../engine/converter.ts';
import { chain, Unconverted, type Convert } from '../engine/outcome.ts';
import { describeValue, type Path } from '../model/issue.ts';
import { jsonEqual } from '../values/json.ts';
import { getOwn, isRecord, presentKeys } from '../values/objects.ts';

const isObjectLike = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** Copies plain containers. An instance of a class is a value of its own, and keeps its identity. */
function snapshot(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(snapshot);
  if (!isObjectLike(value) || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, snapshot(member)]));
}

interface Alteration {
  readonly path: Path;
  readonly value: unknown;
}

/** The first value that differs. A key that was stripped, or filled with a default, does not count. */
function alteration(before: unknown, after: unknown): Alteration | undefined {
  if (Object.is(before, after)) return undefined;
  let members: [string | number, unknown, unknown][];
  if (Array.isArray(before) && Array.isArray(after) && before.length === after.length) {
    members = before.map((item, index) => [index, item, after[index]]);
  } else if (isRecord(before) && isRecord(after)) {
    members = presentKeys(before).map((key) => [key, before[key], getOwn(after, key)]);
  } else return { path: [], value: before };
  for (const [step, was, now] of members) {
    const found = now === undefined ? undefined : alteration(was, now);
    if (found) return { ...found, path: [step, ...found.path] };
  }
  return undefined;
}

/** The map may have been transformed once already, so a check that transforms it gives a wrong value. */
function unlessAltered(map: unknown, checked: unknown): unknown {
  const found = alteration(map, checked);
  if (!found) return checked;
  const expected = 'a value that the schema leaves as it is';
  const message =
    'a middleware changed this value, which the schema transforms and so cannot check again: return what next() gave, or use a Zod codec';
  return new Unconverted([
    { path: found.path, code: 'custom', message, expected, received: describeValue(found.value) },
  ]);
}

/** Checks an output that is a map already: what middleware returns, or what a plugin gives for a contract. */
export class OutputCheck {
  readonly #create: () => Convert;
  readonly #isOneWay: boolean;
  #check: Convert | undefined;
  /**
   * What another library's schema has transformed must not go through it again. So the maps that it made are known,
   * each with a copy that tells whether it has been altered since.
   */
  readonly #issued: WeakMap<object, unknown> | undefined;

  constructor(converter: Converter, create: () => Convert) {
    this.#create = create;
    this.#isOneWay = converter.oneWay === true;
    this.#issued = converter.type || converter.isRepeatable ? undefined : new WeakMap();
  }

  /** Whether `note` has anything to do. */
  get keepsNotes(): boolean {
    return this.#issued !== undefined;
  }

  /** Notes a checked map. For the length of one call, `ofCall` also vouches for any value that equals it. */
  note(map: unknown, ofCall: unknown[]): void {
    if (!this.#issued) return;
    if (!isObjectLike(map)) return void ofCall.push(map);
    // Each middleware that passes a map on notes it again.
    if (this.#issued.has(map) && ofCall.includes(this.#issued.get(map))) return;
    try {
      const copy = snapshot(map);
      this.#issued.set(map, copy);
      ofCall.push(copy);
    } catch {
      // A map that contains itself has no copy, and goes through the schema again.
    }
  }

  /** Gives the map, or {@link Unconverted}. It is a copy, so that a caller cannot alter what a middleware has cached. */
  check(map: unknown, ofCall?: readonly unknown[]): unknown {
    this.#check ??= this.#create();
    return this.#issued
      ? this.#checkUnlessKnown(map, ofCall ?? [], this.#issued, this.#check)
      : this.#check(map);
  }

  #checkUnlessKnown(
    map: unknown,
    ofCall: readonly unknown[],
    issued: WeakMap<object, unknown>,
    check: Convert,
  ): unknown {
    const known = isObjectLike(map) && issued.has(map) ? [issued.get(map), ...ofCall] : ofCall;
    if (known.some((copy) => jsonEqual(map, copy))) return this.#isOneWay ? map : snapshot(map);
    return this.#isOneWay ? chain(check, (checked) => unlessAltered(map, checked))(map) : check(map);
  }
}
