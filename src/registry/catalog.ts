import { compareVersions, MAX_SPEC_LENGTH, parseRange } from '../model/range.ts';
import { listWords } from '../model/describe.ts';
import { PluginError } from '../model/error.ts';
import { describeValue, quote } from '../model/issue.ts';
import { didYouMean } from '../model/suggest.ts';
import { closedError } from '../call/errors.ts';
import { splitSpec } from '../model/version.ts';
import type { RegisteredMeta } from '../plugin/types.ts';
import type { Registration } from './registration.ts';

/** Specs come from callers, so what is remembered of them has bounds. */
const MAX_REMEMBERED = 50_000;

export const keyOf = (name: string): string => name.toLowerCase();

export const isStable = (registration: Registration): boolean => !registration.meta.version.includes('-');

/** Whether a spec with a valid range names this version. */
export function covers(spec: string, meta: RegisteredMeta): boolean {
  const { name, range } = splitSpec(spec);
  return (
    keyOf(name) === keyOf(meta.name) &&
    (range === undefined || parseRange(range)?.test(meta.version) === true)
  );
}

/** The registered versions of every plugin, and which of them answers a spec. */
export class Catalog {
  /** Highest version first. */
  readonly #byName = new Map<string, readonly Registration[]>();
  readonly #resolved = new Map<string, Registration>();
  readonly isClosed: boolean;
  /** Rises with every change. */
  revision = 0;

  constructor(isClosed = false) {
    this.isClosed = isClosed;
  }

  versionsOf(name: string): readonly Registration[] {
    return this.#byName.get(keyOf(name)) ?? [];
  }

  /** Names in the order of their registration, each with its versions ascending. */
  all(): Registration[] {
    return [...this.#byName.values()].flatMap((versions) => versions.toReversed());
  }

  add(registration: Registration): void {
    const versions = [...this.versionsOf(registration.meta.name), registration];
    this.#set(
      registration,
      versions.sort((a, b) => compareVersions(b.meta.version, a.meta.version)),
    );
  }

  remove(registration: Registration): void {
    this.#set(
      registration,
      this.versionsOf(registration.meta.name).filter((other) => other !== registration),
    );
  }

  #set({ meta }: Registration, versions: readonly Registration[]): void {
    if (versions.length > 0) this.#byName.set(keyOf(meta.name), versions);
    else this.#byName.delete(keyOf(meta.name));
    this.revision++;
    if (this.#resolved.size > 0) this.#resolved.clear();
  }

  /** Every version that a spec covers, highest first. A bare name covers all. */
  matching(spec: string): readonly Registration[] {
    if (typeof spec !== 'string') return [];
    const { name, range } = splitSpec(spec);
    const versions = this.versionsOf(name);
    if (range === undefined || versions.length === 0) return versions;
    const parsed = parseRange(range);
    return versions.filter((registration) => parsed?.test(registration.meta.version));
  }

  /** The version that answers a spec. After the first time, this is one lookup. */
  find(spec: string): Registration | undefined {
    return this.#resolved.get(spec) ?? this.#resolve(spec);
  }

  #resolve(spec: string): Registration | undefined {
    const matches = this.matching(spec);
    const registration =
      matches.length > 1 && splitSpec(spec).range === undefined
        ? (matches.find(isStable) ?? matches[0])
        : matches[0];
    if (registration && spec.length <= MAX_SPEC_LENGTH) {
      if (this.#resolved.size >= MAX_REMEMBERED) this.#resolved.clear();
      this.#resolved.set(spec, registration);
    }
    return registration;
  }

  /** Why a spec has no answer, with what there is instead. */
  miss(spec: string): PluginError {
    if (this.isClosed) return closedError();
    if (typeof spec !== 'string')
      return new PluginError('NOT_FOUND', `A plugin is named by a string, not by ${describeValue(spec)}`);
    const { name, range = '' } = splitSpec(spec);
    const versions = this.versionsOf(name)
      .map((registration) => registration.meta.version)
      .reverse();
    if (versions.length > 0) {
      const problem = parseRange(range)
        ? `No version of ${name} matches ${quote(range)}`
        : `${quote(range)} is not a version range`;
      return new PluginError('NOT_FOUND', `${problem}. Registered: ${listWords(versions, 'and')}`, {
        plugin: name,
      });
    }
    const names = [...this.#byName.values()].map(([registration]) => registration?.meta.name ?? '');
    const known = names.length > 0 ? `Registered: ${listWords(names, 'and')}` : 'None is registered';
    return new PluginError(
      'NOT_FOUND',
      `No plugin is named ${quote(name)}${didYouMean(name, names) || '.'} ${known}`,
      { plugin: name },
    );
  }
}
