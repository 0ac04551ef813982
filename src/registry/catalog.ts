import Range from 'semver/classes/range.js';
import rcompare from 'semver/functions/rcompare.js';
import validRange from 'semver/ranges/valid.js';
import { listWords } from '../model/describe.ts';
import { PluginError } from '../model/error.ts';
import { describeValue, quote } from '../model/issue.ts';
import { didYouMean } from '../model/suggest.ts';
import { closedError } from '../call/errors.ts';
import type { Entry } from './host.ts';

/** Specs come from callers, so what is remembered of them has bounds. */
const MAX_REMEMBERED = 50_000;
const MAX_SPEC_LENGTH = 512;

const keyOf = (name: string): string => name.toLowerCase();

export const isStable = (entry: Entry): boolean => !entry.meta.version.includes('-');

/** A leading `@` belongs to the name, as in `@acme/tax@^1`. */
export function splitSpec(spec: string): { name: string; range: string | undefined } {
  const at = spec.indexOf('@', 1);
  return at < 0 ? { name: spec, range: undefined } : { name: spec.slice(0, at), range: spec.slice(at + 1) };
}

/** The registered versions of every plugin, and which of them answers a spec. */
export class Catalog {
  /** Highest version first. */
  readonly #byName = new Map<string, readonly Entry[]>();
  readonly #resolved = new Map<string, Entry>();
  readonly isClosed: boolean;

  constructor(isClosed = false) {
    this.isClosed = isClosed;
  }

  versionsOf(name: string): readonly Entry[] {
    return this.#byName.get(keyOf(name)) ?? [];
  }

  /** Names in the order of their registration, each with its versions ascending. */
  all(): Entry[] {
    return [...this.#byName.values()].flatMap((versions) => versions.toReversed());
  }

  add(entry: Entry): void {
    const versions = [...this.versionsOf(entry.meta.name), entry];
    this.#set(
      entry,
      versions.sort((a, b) => rcompare(a.meta.version, b.meta.version)),
    );
  }

  remove(entry: Entry): void {
    this.#set(
      entry,
      this.versionsOf(entry.meta.name).filter((other) => other !== entry),
    );
  }

  #set({ meta }: Entry, versions: readonly Entry[]): void {
    if (versions.length > 0) this.#byName.set(keyOf(meta.name), versions);
    else this.#byName.delete(keyOf(meta.name));
    if (this.#resolved.size > 0) this.#resolved.clear();
  }

  /** Every version that a spec covers, highest first. A bare name covers all. */
  matching(spec: string): readonly Entry[] {
    if (typeof spec !== 'string') return [];
    const { name, range } = splitSpec(spec);
    const versions = this.versionsOf(name);
    if (range === undefined || versions.length === 0) return versions;
    if (range.length > MAX_SPEC_LENGTH || validRange(range) === null) return [];
    const parsed = new Range(range);
    return versions.filter((entry) => parsed.test(entry.meta.version));
  }

  /** The version that answers a spec. After the first time, this is one lookup. */
  find(spec: string): Entry | undefined {
    return this.#resolved.get(spec) ?? this.#resolve(spec);
  }

  #resolve(spec: string): Entry | undefined {
    const matches = this.matching(spec);
    const entry =
      matches.length > 1 && splitSpec(spec).range === undefined
        ? (matches.find(isStable) ?? matches[0])
        : matches[0];
    if (entry && spec.length <= MAX_SPEC_LENGTH) {
      if (this.#resolved.size >= MAX_REMEMBERED) this.#resolved.clear();
      this.#resolved.set(spec, entry);
    }
    return entry;
  }

  /** Why a spec has no answer, with what there is instead. */
  miss(spec: string): PluginError {
    if (this.isClosed) return closedError();
    if (typeof spec !== 'string')
      return new PluginError('NOT_FOUND', `A plugin is named by a string, not by ${describeValue(spec)}`);
    const { name, range = '' } = splitSpec(spec);
    const versions = this.versionsOf(name)
      .map((entry) => entry.meta.version)
      .reverse();
    if (versions.length > 0) {
      const isRange = range.length <= MAX_SPEC_LENGTH && validRange(range) !== null;
      const problem = isRange
        ? `No version of ${name} matches ${quote(range)}`
        : `${quote(range)} is no version range`;
      return new PluginError('NOT_FOUND', `${problem}. Registered: ${listWords(versions, 'and')}`, {
        plugin: name,
      });
    }
    const names = [...this.#byName.values()].map(([entry]) => entry?.meta.name ?? '');
    const known = names.length > 0 ? `Registered: ${listWords(names, 'and')}` : 'None is registered';
    return new PluginError(
      'NOT_FOUND',
      `No plugin is named ${quote(name)}${didYouMean(name, names) || '.'} ${known}`,
      { plugin: name },
    );
  }
}
