interface Answer {
  readonly key: string;
  readonly result: unknown;
}

/** What the branching types have answered in one conversion, so that none works twice on one value. */
export class Memo {
  readonly #answers = new Map<unknown, Map<unknown, Answer>>();

  /** `step` is anything that stands for one type. `key` is the value's own key, where the type looks at it. */
  recall(step: unknown, value: unknown, key: string): Answer | undefined {
    const answer = this.#answers.get(step)?.get(value);
    return answer?.key === key ? answer : undefined;
  }

  remember(step: unknown, value: unknown, key: string, result: unknown): unknown {
    let answers = this.#answers.get(step);
    if (!answers) this.#answers.set(step, (answers = new Map()));
    answers.set(value, { key, result });
    return result;
  }
}
