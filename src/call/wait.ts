/** What a wait needs of its call. */
interface Waiter {
  readonly answer: Promise<unknown> | undefined;
  release(): void;
}

export type OnValue<Call> = (call: Call, value: unknown, promise: Promise<unknown>) => unknown;
/** Gives the error to reject with. */
export type OnError<Call> = (call: Call, thrown: unknown) => unknown;

/** A `then` whose promise can be rejected early. A busy host makes millions, so it binds methods and makes no closures. */
export class Wait<Call extends Waiter> {
  declare readonly promise: Promise<unknown>;
  /** The call's wait before this one. */
  declare readonly earlier: Wait<Call> | undefined;
  declare reject: (error: unknown) => void;
  declare private resolve: (value: unknown) => void;
  declare private readonly call: Call;
  declare private readonly onValue: OnValue<Call> | undefined;
  declare private readonly onError: OnError<Call> | undefined;

  constructor(
    call: Call,
    earlier: Wait<Call> | undefined,
    work: PromiseLike<unknown>,
    onValue: OnValue<Call> | undefined,
    onError: OnError<Call> | undefined,
  ) {
    this.call = call;
    this.earlier = earlier;
    this.onValue = onValue;
    this.onError = onError;
    this.promise = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
    Promise.resolve(work).then(this.fulfilled.bind(this), this.rejected.bind(this));
  }

  private fulfilled(value: unknown): void {
    let next: unknown;
    try {
      next = this.onValue ? this.onValue(this.call, value, this.promise) : value;
    } catch (error) {
      return this.settle(this.reject, error);
    }
    if (!(next instanceof Promise)) return this.settle(this.resolve, next);
    next.then(this.settle.bind(this, this.resolve), this.settle.bind(this, this.reject));
  }

  private rejected(thrown: unknown): void {
    this.settle(this.reject, this.onError ? this.onError(this.call, thrown) : thrown);
  }

  private settle(how: (outcome: unknown) => void, outcome: unknown): void {
    if (this.call.answer === this.promise) this.call.release();
    how(outcome);
  }
}
