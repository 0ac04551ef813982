// Gives the fields of one message, or the values of one enum, numbers that never change their meaning.
import { PluginError } from '../../../model/error.ts';
import { defaultJsonName, MAX_FIELD_NUMBER, type Declaration, type ProtoField } from '../descriptor.ts';
import { DistinctNames, fieldName } from './names.ts';

/** Protobuf keeps these for itself. */
const INTERNAL = [19_000, 19_999] as const;

/** How the plugins differ from the previous file, in words. */
export interface Drift {
  /** What needed a new number or a new rpc. */
  readonly added: string[];
  readonly lost: string[];
  /** Fields whose zero a peer that was built from the previous file would not send. */
  readonly zeroLost: string[];
}

export const noDrift = (): Drift => ({ added: [], lost: [], zeroLost: [] });

type Draft = Omit<ProtoField, 'number'>;

/** Our own bools beside a field have no label, which users' bools always have. */
export function isFlag(field: Draft): boolean {
  return (
    field.type === 'bool' &&
    !field.label &&
    !field.oneof &&
    !field.mapKey &&
    /(?:Empty|Null)\d*$/.test(field.jsonName)
  );
}

const widened = (type = ''): string => type.replace(/^(u?int)32$/, (_, sign: string) => `${sign}64`);

/** Whether what was written for `old` reads as the same thing for `draft`. */
function fits(old: ProtoField, draft: Draft, continues: string | undefined): boolean {
  return (
    (widened(old.type) === widened(draft.type) || old.type === continues) &&
    widened(old.mapKey) === widened(draft.mapKey) &&
    (old.label === 'repeated') === (draft.label === 'repeated') &&
    (old.oneof === undefined) === (draft.oneof === undefined)
  );
}

export class Numbering {
  readonly #target: Declaration;
  readonly #drift: Drift;
  readonly #names: DistinctNames;
  /** The previous fields that nothing has taken over yet, by name. */
  readonly #left: Map<string, ProtoField>;
  readonly #byJsonName: ReadonlyMap<string, ProtoField>;
  #highest = 0;

  /** `basis` is the previous declaration whose numbers `target` carries on. */
  constructor(
    target: Declaration,
    basis: Declaration | undefined,
    drift: Drift,
    names = new DistinctNames(),
  ) {
    this.#target = target;
    this.#drift = basis ? drift : noDrift();
    this.#names = names;
    this.#left = new Map(basis?.fields.map((field) => [field.name, field]));
    this.#byJsonName = new Map(basis?.fields.map((field) => [field.jsonName, field]));
    for (const range of basis?.reservedNumbers ?? []) target.reservedNumbers.push(range);
    for (const name of basis?.reservedNames ?? []) target.reservedNames.push(name);
    for (const name of [...this.#left.keys(), ...target.reservedNames]) names.hold(name);
    for (const { number } of this.#left.values()) this.#highest = Math.max(this.#highest, number);
  }

  get left(): ProtoField[] {
    return [...this.#left.values()];
  }

  /** The previous field of this JSON name. One written by hand may match by its own name, if no key has a better claim. */
  find(jsonName: string, keys: ReadonlySet<string>, wantsFlag = false): ProtoField | undefined {
    const named = this.#left.get(fieldName(jsonName));
    const isFree = named && named.jsonName === defaultJsonName(named.name) && !keys.has(named.jsonName);
    const old = this.#byJsonName.get(jsonName) ?? (isFree ? named : undefined);
    return old && this.#left.has(old.name) && isFlag(old) === wantsFlag ? old : undefined;
  }

  /** Adds a field under the name of `old`, and under its number too if their types agree. */
  add(draft: Draft, old: ProtoField | undefined, continues?: string): number {
    const keeps = old !== undefined && fits(old, draft, continues);
    const number = keeps ? old.number : this.#nextNumber();
    const name = old?.name ?? this.#names.claim(draft.name);
    const label = `${this.#target.name}.${name}`;
    if (old) this.#left.delete(old.name);
    if (old && !keeps) this.#target.reservedNumbers.push([old.number, old.number]);
    if (!keeps) this.#drift.added.push(`${label} ${old ? 'has another type' : 'is new'}`);
    else if (draft.label === 'optional' && !old.label && !old.type.startsWith('.'))
      this.#drift.zeroLost.push(`${label} must be marked optional, so that a zero is sent`);
    this.#target.fields.push({ ...draft, name, number });
    return number;
  }

  /** Reserves what was not taken over. */
  finish(): void {
    for (const { name, number } of this.#left.values()) {
      this.#target.reservedNumbers.push([number, number]);
      this.#target.reservedNames.push(name);
      this.#drift.lost.push(`${this.#target.name}.${name} is gone`);
    }
  }

  #nextNumber(): number {
    const ranges = [INTERNAL, ...this.#target.reservedNumbers].sort(([a], [b]) => a - b);
    let number = this.#highest + 1;
    for (const [from, to] of ranges) if (number >= from && number <= to) number = to + 1;
    if (number <= MAX_FIELD_NUMBER) return (this.#highest = number);
    throw new PluginError(
      'INVALID_SCHEMA',
      `${this.#target.name} has reserved all the numbers that were left`,
    );
  }
}
