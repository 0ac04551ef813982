// An enum of numbers keeps its own numbers on the wire, so its bytes are those of an int32.
import { markOf, type Declaration, type ProtoField } from '../descriptor.ts';
import type { EnumForm } from './layout.ts';
import { enumPrefix, enumValueName } from './names.ts';
import type { Drift } from './numbering.ts';
import type { Placed } from './scopes.ts';
import type { Shape } from './shapes.ts';

/** The field is `optional`, so a zero with a meaning still differs from one that was left out. */
const MEANT_ZERO = 'buf:lint:ignore ENUM_ZERO_VALUE_SUFFIX';

/** Whether the numbers of a previous enum can be the values themselves, rather than stand for texts. */
export function holdsNumbers({ kind, fields }: Declaration): boolean {
  return kind === 'enum' && fields.every(({ comment }) => markOf(comment, 'Value') === undefined);
}

export function fillNumberEnum(
  { numbers = [], numberNames }: Shape,
  { declaration, basis, scope }: Placed,
  drift: Drift,
): EnumForm {
  const prefix = enumPrefix(declaration.name);
  const left = new Set(basis?.fields);
  function previous(number: number, wanted: string | undefined): ProtoField | undefined {
    const here = [...left].find((field) => field.number === number);
    if (
      wanted === undefined ||
      (here?.name.startsWith(wanted) && /^(_\d+)?$/.test(here.name.slice(wanted.length)))
    )
      return here;
    return [...left].find(({ name }) => name === wanted);
  }
  // Protobuf wants a zero, and wants it first.
  const all = new Set([0, ...numbers]);
  for (const number of all) {
    const isValue = numbers.includes(number);
    const given = isValue ? numberNames?.get(number) : 'unspecified';
    const wanted = given && enumValueName(prefix, given);
    const old = previous(number, wanted);
    if (old) left.delete(old);
    const name = old?.name ?? scope.valueNames.claim(wanted ?? enumValueName(prefix, `value ${number}`));
    if (old && old.number !== number) drift.added.push(`${declaration.name}.${name} has another number`);
    else if (basis && !basis.fields.some((field) => field.number === number))
      drift.added.push(`${declaration.name}.${name} is new`);
    const comment = number === 0 && !name.endsWith('_UNSPECIFIED') ? MEANT_ZERO : undefined;
    declaration.fields.push({ name, number, type: '', jsonName: '', comment });
  }

  const gone = (basis?.fields ?? []).filter(({ number }) => !all.has(number));
  for (const { name } of gone) drift.lost.push(`${declaration.name}.${name} is gone`);
  // A number that comes back is the same value again, so it leaves the reserve.
  declaration.reservedNumbers.push(
    ...(basis?.reservedNumbers ?? []).filter(([from, to]) => ![...all].some((at) => at >= from && at <= to)),
    ...gone.map(({ number }) => [number, number] as const),
  );
  const same = new Map(numbers.map((number) => [number, number]));
  return { form: 'enum', numbers: same, values: same };
}
