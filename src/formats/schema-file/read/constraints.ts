import { describeType } from '../../../model/describe.ts';
import { messageOf } from '../../../model/error.ts';
import { NUMBERS } from '../../../model/scalars.ts';
import type { ScalarType, Type } from '../../../model/types.ts';
import { readDuration } from '../../../values/duration.ts';
import { withEnum } from './literals.ts';
import type { Members } from './members.ts';
import { isUnread, type Scope } from './scope.ts';
import type { Spot } from './spot.ts';

const isDuration = (type: Type): boolean => isScalar(type, 'duration') || isScalar(type, 'nanoseconds');
const is64Bit = (type: Type): boolean => isScalar(type, 'int64') || isScalar(type, 'uint64');
const isScalar = (type: Type, name: string): boolean => type.node === 'scalar' && type.scalar === name;

interface Subject {
  readonly words: string;
  readonly fits: (type: Type) => boolean;
}

const NUMBER: Subject = {
  words: 'plain numbers',
  fits: (type) => type.node === 'scalar' && type.scalar in NUMBERS,
};
const ORDERED: Subject = {
  words: 'numbers and durations',
  fits: (type) => NUMBER.fits(type) || is64Bit(type) || isDuration(type),
};
const TEXT: Subject = { words: 'strings', fits: (type) => isScalar(type, 'string') };
const SIZED: Subject = {
  words: 'strings and bytes',
  fits: (type) => TEXT.fits(type) || isScalar(type, 'bytes'),
};
const LIST: Subject = { words: 'lists', fits: (type) => type.node === 'list' };
const COUNTED: Subject = { words: 'lists and maps', fits: (type) => LIST.fits(type) || type.node === 'map' };

const SUBJECTS = {
  min: ORDERED,
  max: ORDERED,
  exclusiveMin: ORDERED,
  exclusiveMax: ORDERED,
  multipleOf: NUMBER,
  minLength: SIZED,
  maxLength: SIZED,
  pattern: TEXT,
  format: TEXT,
  minItems: COUNTED,
  maxItems: COUNTED,
  unique: LIST,
};

type Key = keyof typeof SUBJECTS;
type Limits = Partial<Record<Key, number | string | boolean>>;

const KEYS = Object.keys(SUBJECTS) as Key[];

const CONSTRAINTS = new Set<string>([...KEYS, 'enum']);
const isConstraint = (key: string): boolean => CONSTRAINTS.has(key);

const RANGES = [
  ['min', 'max'],
  ['minLength', 'maxLength'],
  ['minItems', 'maxItems'],
] as const;

function readBound(spot: Spot, type: Type): number | undefined {
  const { value } = spot;
  if (isDuration(type)) {
    const millis = value === 0 ? 0 : readDuration(value);
    if (millis === undefined) spot.expect('a duration with its unit, such as "1h30m"');
    return millis;
  }
  const isDigits = is64Bit(type) && typeof value === 'string' && /^-?\d{1,20}$/.test(value);
  const exact = isDigits ? BigInt(value) : value;
  if (typeof exact === 'number') return exact;
  if (typeof exact !== 'bigint') return void spot.expect('a number');
  const rounded = Number(exact);
  // The largest value of a 64-bit type rounds up, past every value that the type has.
  const isTop = exact === 2n ** (isScalar(type, 'int64') ? 63n : 64n) - 1n && spot.path.at(-1) === 'max';
  if (!is64Bit(type) || isTop || BigInt(rounded) === exact) return rounded;
  return void spot.expect(`a bound that a float64 holds exactly, such as ${BigInt(rounded)}`);
}

function readPattern(spot: Spot): string | undefined {
  try {
    new RegExp(spot.text, 'u');
    return spot.text;
  } catch (error) {
    const cause = messageOf(error).split(': ').at(-1) ?? '';
    return void spot.expect('a regular expression that is valid with the u flag', `: ${cause.toLowerCase()}`);
  }
}

function readLimit(key: Key, spot: Spot, type: Type): Limits[Key] {
  if (SUBJECTS[key] === ORDERED) return readBound(spot, type);
  if (key === 'pattern') return readPattern(spot);
  return typeof spot.value === 'bigint' ? Number(spot.value) : (spot.value as Limits[Key]);
}

/** A limit on a type that has one already narrows it: both hold. */
function withLimits(type: Type, spots: readonly (readonly [Key, Spot])[]): Type {
  const limits: Limits = {};
  const further: Limits = {};
  for (const [key, spot] of spots) {
    const [old, value] = [(type as Limits)[key], readLimit(key, spot, type)];
    if (value === undefined || value === false) continue;
    if (old === undefined || old === value) limits[key] = value;
    else if (/min/i.test(key)) limits[key] = Math.max(Number(old), Number(value));
    else if (/max/i.test(key)) limits[key] = Math.min(Number(old), Number(value));
    else further[key] = value;
  }
  const result = { ...type, ...limits } as Type & Limits;
  for (const [low, high] of RANGES) {
    if (Number(result[low] ?? -Infinity) <= Number(result[high] ?? Infinity)) continue;
    const spot = spots.findLast(([key]) => key === low || key === high)?.[1];
    spot?.report(`no value can pass, since "${low}" is above "${high}"`);
  }
  if (Object.keys(further).length === 0) return result;
  const rule = { node: 'scalar', scalar: (type as ScalarType).scalar, ...further } as Type;
  return { node: 'all', base: result, rules: [rule] };
}

/** Puts each limit on every part of the type that it fits: through names, pointers and variants. */
function limit(root: Type, spots: readonly (readonly [Key, Spot])[], scope: Scope): Type {
  const used = new Set<Key>();
  const done = new Map<Type, Type>();
  const visit = (type: Type): Type => {
    const result = done.get(type) ?? change(scope.settle(type));
    done.set(type, result);
    return result;
  };
  const change = (type: Type): Type => {
    // A narrowed type is no longer the one that the name stands for.
    const { name, ...rest } = type;
    const rebuilt = (old: readonly Type[], make: (parts: Type[]) => object): Type => {
      const parts = old.map(visit);
      return parts.every((part, index) => part === old[index]) ? type : (make(parts) as Type);
    };
    if (type.node === 'ref') return rebuilt([type.resolve()], ([target]) => ({ ...target }));
    if (type.node === 'nullable') return rebuilt([type.element], ([element]) => ({ ...rest, element }));
    if (type.node === 'union') return rebuilt(type.variants, (variants) => ({ ...rest, variants }));
    if (type.node === 'all') return rebuilt([type.base], ([base]) => ({ ...rest, base }));
    const fitting = spots.filter(([key]) => isUnread(type) || SUBJECTS[key].fits(type));
    for (const [key] of fitting) used.add(key);
    return fitting.length === 0 || isUnread(type) ? type : withLimits(rest as Type, fitting);
  };
  const result = visit(root);
  for (const [key, spot] of spots) {
    if (used.has(key)) continue;
    scope.judgeLater(() => {
      const others = KEYS.filter((other) => other !== key && other.slice(0, 3) === key.slice(0, 3));
      const meant = /^m[ia]/.test(key) ? others.find((other) => SUBJECTS[other].fits(root)) : undefined;
      const hint = meant ? `; did you mean "${meant}"?` : '';
      spot.reportKey(`"${key}" is for ${SUBJECTS[key].words}, and this is ${describeType(root)}${hint}`);
    });
  }
  return result;
}

/** The type with the constraints that stand beside it. */
export function withConstraints(type: Type, members: Members, scope: Scope): Type {
  if (!members.valid.some(isConstraint)) return type;
  const spots = KEYS.filter((key) => members.has(key)).map((key) => [key, members.spot.at(key)] as const);
  const limited = spots.length > 0 ? scope.derive(type, (base) => limit(base, spots, scope)) : type;
  const choices = members.at('enum');
  return choices ? scope.derive(limited, (base) => withEnum(base, choices, scope)) : limited;
}
