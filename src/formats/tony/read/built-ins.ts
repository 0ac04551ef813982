import { NULL, STRING } from '../../../model/common.ts';
import type { ScalarName, Type } from '../../../model/types.ts';
import { ANYTHING, leaf, type Pattern, type Wrapper } from './pattern.ts';

const scalar = (name: ScalarName): Type => ({ node: 'scalar', scalar: name });

const LEAVES: Readonly<Record<string, Type>> = {
  string: STRING,
  bool: scalar('bool'),
  number: scalar('float64'),
  float: scalar('float64'),
  int: scalar('integer'),
  null: NULL,
  field: { node: 'nullable', element: { node: 'union', variants: [STRING, scalar('integer')] } },
};

/** The built-ins that take no argument. */
export const PLAIN_BUILT_INS: ReadonlyMap<string, Pattern> = new Map<string, Pattern>([
  ...Object.entries(LEAVES).map(([name, type]) => [name, leaf(type, `.[${name}]`)] as const),
  ...(['array', 'object', 'sparsearray'] as const).map((op) => [op, { op, operand: ANYTHING }] as const),
  ['ir', ANYTHING],
]);

export function isWrappingBuiltIn(name: string): name is Wrapper['op'] {
  return ['array', 'object', 'sparsearray', 'nullable'].includes(name);
}

export function isKeyBuiltIn(name: string): boolean {
  return name === 'key' || name === 'keyed';
}

/** Generated files name these Go types, for which there is no schema. */
export const GO_TYPES: ReadonlyMap<string, Pattern> = new Map([
  ['time:time', leaf(scalar('datetime'), '.[time:time]')],
  ['time:duration', leaf(scalar('nanoseconds'), '.[time:duration]')],
]);
