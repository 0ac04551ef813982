import { PluginError } from 'plugbound';
import type { Account, AccountPath, Entry, Transfer } from './model.js';

/** Double-entry books. */
export interface Ledger {
  /** Moves an amount between two accounts, which need not exist yet. */
  book(transfer: Transfer): Promise<Entry>;

  /**
   * The entries of one account, oldest first.
   * @param since Leaves out what was booked before this time.
   */
  history(account: AccountPath, since?: Date, signal?: AbortSignal): Promise<Entry[]>;

  /** The chart of accounts, with balances. */
  chart(): Account[];

  /** Takes an entry out of the books. */
  cancel(/** @uint64 */ id: bigint): Promise<void>;
}

export class MemoryLedger implements Ledger {
  readonly #entries = new Map<bigint, Entry>();
  #lastId = 2n ** 60n;

  async book(transfer: Transfer): Promise<Entry> {
    const entry = { ...transfer, id: ++this.#lastId };
    this.#entries.set(entry.id, entry);
    return entry;
  }

  async history(account: AccountPath, since?: Date, signal?: AbortSignal): Promise<Entry[]> {
    signal?.throwIfAborted();
    return [...this.#entries.values()]
      .filter(({ from, to, bookedAt }) => [from, to].includes(account) && (!since || bookedAt >= since))
      .sort((a, b) => a.bookedAt.getTime() - b.bookedAt.getTime());
  }

  chart(): Account[] {
    const top: Account[] = [];
    for (const { from, to, amount } of this.#entries.values()) {
      add(top, from.split(':'), -amount.units);
      add(top, to.split(':'), amount.units);
    }
    return top;
  }

  async cancel(id: bigint): Promise<void> {
    if (!this.#entries.delete(id)) throw PluginError.failure('NOT_FOUND', `There is no entry ${id}`);
  }
}

function add(accounts: Account[], [name, ...below]: string[], units: bigint): void {
  if (name === undefined) return;
  let account = accounts.find((each) => each.name === name);
  if (!account) accounts.push((account = { name, balance: 0n, children: [] }));
  account.balance += units;
  add(account.children, below, units);
}
