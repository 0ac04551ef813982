const STEPS = 20_000_000;

/** What one goal or one atom costs, beside a quick look at two atoms. */
export const COSTLY = 40;

export class OverBudget extends Error {}

/** Deciding whether one type holds another can take exponential time, so a comparison may give up. */
export class Budget {
  #left = STEPS;

  spend(steps: number): void {
    if ((this.#left -= steps) < 0) throw new OverBudget();
  }
}
