import type { Convert } from '../engine/outcome.ts';
import { cloneJson, jsonEqual } from '../values/json.ts';

const isObjectLike = (value: unknown): value is object => typeof value === 'object' && value !== null;

/** Checks what middleware returns for one plugin, which is a map already. */
export class OutputCheck {
  readonly #create: () => Convert;
  #check: Convert | undefined;
  /**
   * What a one-way schema has transformed cannot be put through it again. So the maps that it made are known, each
   * with a copy that tells whether it has been altered since.
   */
  readonly #issued: WeakMap<object, unknown> | undefined;

  constructor(create: () => Convert, isOneWay: boolean) {
    this.#create = create;
    this.#issued = isOneWay ? new WeakMap() : undefined;
  }

  /** Notes a checked map. One that is no object can only be noted in `ofCall`, for the length of one call. */
  note(map: unknown, ofCall: unknown[]): void {
    if (!this.#issued) return;
    if (!isObjectLike(map)) ofCall.push(map);
    else if (!this.#issued.has(map)) {
      try {
        this.#issued.set(map, cloneJson(map));
      } catch {
        // A map that contains itself has no copy, and goes through the schema again.
      }
    }
  }

  /** Gives the map, or a Detour. */
  check(map: unknown, ofCall: readonly unknown[]): unknown {
    const isKnown = isObjectLike(map)
      ? this.#issued?.has(map) && jsonEqual(map, this.#issued.get(map))
      : ofCall.includes(map);
    return isKnown ? map : (this.#check ??= this.#create())(map);
  }
}
