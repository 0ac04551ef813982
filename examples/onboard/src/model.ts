/** A currency code, such as EUR. It crosses as text, and `parse` is its check. */
export class Currency {
  readonly #code: string;

  private constructor(code: string) {
    this.#code = code;
  }

  static parse(text: string): Currency {
    if (!/^[A-Za-z]{3}$/.test(text)) throw new Error('a currency has three letters');
    return new Currency(text.toUpperCase());
  }

  toString(): string {
    return this.#code;
  }
}

export interface Money {
  /** In the currency's smallest unit. */
  units: bigint;
  currency: Currency;
}

/** Names from the top of the chart of accounts down, joined by colons. @pattern ^\w+(:\w+)*$ */
export type AccountPath = string;

export interface Transfer {
  from: AccountPath;
  to: AccountPath;
  amount: Money;
  bookedAt: Date;
  /** @maxLength 140 */
  note?: string;
}

export interface Entry extends Transfer {
  /** @uint64 */
  id: bigint;
}

/** An account, and all those under it. */
export interface Account {
  name: string;
  /** Includes the balances of its children. */
  balance: bigint;
  children: Account[];
}
