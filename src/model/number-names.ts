// An enum of numbers names them in the last line of its description, `0: Low, 1: High`, which every format keeps.
import type { Type } from './types.ts';

const PAIR = /(-?\d+): ([\p{L}\p{N}_$]+|"[^"]*"|'[^']*')(?:, |$)/guy;

export function writeNumberNames(names: readonly (readonly [number, string])[]): string {
  return names.map(([number, name]) => `${number}: ${name}`).join(', ');
}

/** The first name of each value, if the type is an enum whose description names them all. */
export function numberNamesOf(type: Type): ReadonlyMap<number, string> | undefined {
  if (type.node !== 'enum' || type.description === undefined) return undefined;
  const pairs = [...(type.description.trim().split('\n').at(-1) ?? '').matchAll(PAIR)];
  const names = new Map(pairs.reverse().map(([, number, name = '']) => [Number(number), name]));
  return type.values.every((value) => value === null || names.has(value as number)) ? names : undefined;
}
