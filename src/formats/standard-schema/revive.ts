// JSON has no Date, no bigint and no undefined. Where another library's input asks for one, it is made from the
// form that our own types take, before that library judges it.
import { checkMap } from '../../engine/check.ts';
import { withFallback, type Converter, type Fallback } from '../../engine/converter.ts';
import { Unconverted, type Convert } from '../../engine/outcome.ts';
import { isDate } from '../../model/built-ins.ts';
import { deref, leadingTo, reachable, sameValueTypes } from '../../model/graph.ts';
import type { Issue, Path } from '../../model/issue.ts';
import { kindOf, kindsOf } from '../../model/kinds.ts';
import { isConverted } from '../../model/scalars.ts';
import type { Direction, StructType, Type } from '../../model/types.ts';
import { isAmong, tooDeep } from '../../values/json.ts';
import { getField, isRecord, setOwn, type Members } from '../../values/objects.ts';
import { readTime } from '../../values/time.ts';
import { NO_ARGUMENTS, PREPROCESS } from './marks.ts';

/** The library sets a bigint's range. Reading digits takes quadratic time, so there is a limit all the same. */
const DECIMAL = /^(?:0|-?[1-9]\d{0,999})$/;
const MAX_EXPLAINED = 100;

const isRevived = (type: Type): boolean => type.node === 'scalar' && isConverted(type.scalar);

function read(type: Type, value: string | number): Date | bigint | undefined {
  if (type.node === 'scalar' && type.scalar === 'datetime') return readTime(value);
  const isWhole = typeof value === 'string' ? DECIMAL.test(value) : Number.isSafeInteger(value);
  return isWhole ? BigInt(value) : undefined;
}

const leaves = new WeakMap<Type, readonly Type[]>();

/** The types that may take this very value. */
function leavesOf(type: Type): readonly Type[] {
  let found = leaves.get(type);
  if (found) return found;
  const isClosed = (part: Type): boolean =>
    part.node === 'not' || (part.node === 'custom' && part.name === PREPROCESS);
  const parts = reachable([type], (part) => (isClosed(part) ? [] : sameValueTypes(part)));
  found = [...parts].filter(({ node }) => ['scalar', 'enum', 'list', 'map', 'struct'].includes(node));
  leaves.set(type, found);
  return found;
}

function mayBeVariant({ fields }: StructType, object: Members): boolean {
  return fields.every((field) => {
    const [member, type] = [getField(object, field.key), deref(field.type)];
    return member === undefined ? !field.required : type.node !== 'enum' || isAmong(member, type.values);
  });
}

function memberType(owner: Type, step: string | number): Type | undefined {
  if (typeof step === 'number')
    return owner.node === 'list' ? (owner.prefix?.[step] ?? owner.element) : undefined;
  if (owner.node === 'struct') return owner.fields.find(({ key }) => key === step)?.type ?? owner.rest;
  return owner.node === 'map' ? owner.element : undefined;
}

/** Gives a map with its Dates and bigints, and adds an issue for each that is misspelt. It changes no argument. */
type Revive = (map: unknown, misspelt: Issue[]) => unknown;

function reviverOf(root: Type, maxDepth: number): Revive | undefined {
  if (root === NO_ARGUMENTS)
    return (map) => (map === null || (isRecord(map) && Object.keys(map).length === 0) ? undefined : map);
  const wanted = leadingTo(reachable([root]), isRevived);
  if (wanted.size === 0) return undefined;

  function reviveLeaf(
    types: readonly Type[],
    value: string | number,
    path: Path,
    misspelt: Issue[],
  ): unknown {
    // What another variant takes as it stands is never changed.
    const takesIt = (type: Type): boolean =>
      type.node === 'enum' ? isAmong(value, type.values) : (kindsOf(type, 'fromMap') & kindOf(value)) !== 0;
    const takers = types.filter(takesIt);
    if (!takers[0] || !takers.every(isRevived)) return value;
    const revived = takers.map((type) => read(type, value)).find((each) => each !== undefined);
    if (revived === undefined && misspelt.length < MAX_EXPLAINED)
      misspelt.push(...checkMap(takers[0], value).map((issue) => ({ ...issue, path })));
    return revived ?? value;
  }

  function revive(types: readonly Type[], value: unknown, path: Path, misspelt: Issue[]): unknown {
    if (path.length > maxDepth) tooDeep();
    if (!types.some((type) => wanted.has(type))) return value;
    let owners = types.flatMap(leavesOf);
    if (typeof value === 'string' || typeof value === 'number')
      return reviveLeaf(owners, value, path, misspelt);
    const isList = Array.isArray(value);
    if (!isList && !isRecord(value)) return value;
    const members = value as Members;
    if (owners.length > 1)
      owners = [...new Set(owners)].filter((type) => type.node !== 'struct' || mayBeVariant(type, members));
    let copy: Members | undefined;
    for (const step of isList ? value.keys() : Object.keys(members)) {
      const inner = owners.flatMap((owner) => memberType(owner, step) ?? []);
      const member = members[step];
      const revived = revive(inner, member, [...path, step], misspelt);
      if (Object.is(revived, member)) continue;
      copy ??= (isList ? [...value] : { ...members }) as Members;
      setOwn(copy, String(step), revived);
    }
    return copy ?? value;
  }

  return (map, misspelt) => {
    try {
      return revive([root], map, [], misspelt);
    } catch {
      // It is too deep, or a getter throws. The check meets the same trouble, and reports it.
      return map;
    }
  };
}

/** Ours name the cause, where the library can only say that text is not a Date. */
function explained({ outcome }: Unconverted, misspelt: readonly Issue[]): Unconverted {
  if (outcome instanceof Promise) return new Unconverted(outcome);
  const at = ({ path }: Issue): string => JSON.stringify(path);
  return new Unconverted(outcome.map((issue) => misspelt.find((ours) => at(ours) === at(issue)) ?? issue));
}

/** The way back. */
function jsonFormOf(value: unknown, levels: number): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (isDate(value)) return value.toJSON();
  if (levels === 0) return value;
  if (Array.isArray(value)) return value.map((item) => jsonFormOf(item, levels - 1));
  if (!isRecord(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, member]) => [key, jsonFormOf(member, levels - 1)]),
  );
}

/** `typeOf` describes the input, and is not called before the first conversion. */
export function reviving(converter: Converter, typeOf: () => Type, maxDepth: number): Converter {
  let reviver: Revive | undefined;
  const revive: Revive = (map, misspelt) =>
    (reviver ??= reviverOf(typeOf(), maxDepth) ?? ((same) => same))(map, misspelt);
  function create(direction: Direction, onUnconverted?: Fallback): Convert {
    if (direction === 'toMap') return converter.create(direction, onUnconverted);
    const convert = converter.create(direction);
    return withFallback((map) => {
      const misspelt: Issue[] = [];
      const result = convert(revive(map, misspelt));
      return misspelt.length > 0 && result instanceof Unconverted ? explained(result, misspelt) : result;
    }, onUnconverted);
  }
  return {
    ...converter,
    create,
    json: { read: (map) => revive(map, []), write: (map) => jsonFormOf(map, maxDepth) },
  };
}
