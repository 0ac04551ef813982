/** An amount that is used up, and slowly comes back. */
export class Ration {
  readonly #most: number;
  readonly #perMs: number;
  #left: number;
  #countedAt = performance.now();

  constructor(most: number, perMs: number) {
    this.#most = this.#left = most;
    this.#perMs = perMs;
  }

  /** Takes the amount, if `spare` is then still left. */
  take(amount: number, spare = 0): boolean {
    const now = performance.now();
    this.#left = Math.min(this.#most, this.#left + (now - this.#countedAt) * this.#perMs);
    this.#countedAt = now;
    if (this.#left < amount + spare) return false;
    this.#left -= amount;
    return true;
  }
}
