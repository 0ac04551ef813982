// A default must never change a verdict, so only those that are sure to pass are put on their fields.
import { checkMap } from '../../../engine/check.ts';
import { NEVER } from '../../../model/common.ts';
import { reachable, sameValueTypes } from '../../../model/graph.ts';
import type { Field, Json, Type } from '../../../model/types.ts';
import { getOwn, isObject } from '../../../values/objects.ts';

const MAX_FILLED_VALUES = 10_000;
const MAX_FILLED_DEPTH = 32;

type Defaults = ReadonlyMap<Field, Json>;

function membersOf(type: Type, value: Json, defaults: Defaults): [Type, unknown][] {
  if (type.node === 'list' && Array.isArray(value)) {
    return value.map((item, index) => [type.prefix?.[index] ?? type.element, item]);
  }
  if (!isObject(value)) return [];
  if (type.node === 'map') return Object.values(value).map((member) => [type.element, member]);
  if (type.node !== 'struct') return [];
  const keys = new Set(type.fields.map((field) => field.key));
  const others = Object.keys(value).filter((key) => !keys.has(key));
  return [
    ...type.fields.map(({ key, type: member }, index): [Type, unknown] => [
      member,
      Object.hasOwn(value, key) ? getOwn(value, key) : defaults.get(type.fields[index] as Field),
    ]),
    ...others.map((key): [Type, unknown] => [type.rest ?? NEVER, getOwn(value, key)]),
  ];
}

/** Defaults are filled in within defaults too, which for a recursive type may never end. */
function staysSmall(field: Field, defaults: Defaults): boolean {
  let budget = MAX_FILLED_VALUES;
  function fits(type: Type, value: unknown, depth: number): boolean {
    if (typeof value !== 'object' || value === null) return true;
    if (depth > MAX_FILLED_DEPTH) return false;
    return [...reachable([type], sameValueTypes)].every((part) => {
      const members = membersOf(part, value as Json, defaults);
      budget -= members.length + 1;
      return budget > 0 && members.every(([member, item]) => fits(member, item, depth + 1));
    });
  }
  return fits(field.type, defaults.get(field), 0);
}

/** Checks them as one tuple, since each check first surveys all the types that it can reach. */
function validAmong(fields: readonly Field[], defaults: Defaults): readonly Field[] {
  const valid: Field[][] = [];
  for (let rest = fields; rest.length > 0;) {
    const tuple: Type = { node: 'list', prefix: rest.map((field) => field.type), element: NEVER };
    const values = rest.map((field) => defaults.get(field));
    const refused = new Set(checkMap(tuple, values).map(({ path }) => Number(path[0] ?? Infinity)));
    if (refused.has(Infinity)) break;
    // A check stops after so many issues, so those past the last one are not judged yet.
    const judged = refused.size > 0 ? Math.max(...refused) + 1 : rest.length;
    valid.push(rest.slice(0, judged).filter((_, index) => !refused.has(index)));
    rest = rest.slice(judged);
  }
  return valid.flat();
}

export function applyDefaults(defaults: Defaults): void {
  const small = [...defaults.keys()].filter((field) => staysSmall(field, defaults));
  for (const field of validAmong(small, defaults)) Object.assign(field, { default: defaults.get(field) });
}
