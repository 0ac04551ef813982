// Short ways to write a type, and to read a diff.
import { diffSchemas, type Type, type TypeSource } from 'plugbound';
import { formatChange } from '../../src/compatibility/diff.ts';
import { ANY } from '../../src/model/common.ts';
import type { Field, Json, ScalarName } from '../../src/model/types.ts';

export type Side = 'input' | 'output';

export const scalar = (name: ScalarName, rules = {}): Type => ({ node: 'scalar', scalar: name, ...rules });
export const text = (rules = {}) => scalar('string', rules);
export const int = (rules = {}) => scalar('int', rules);
export const oneOf = (...values: Json[]): Type => ({ node: 'enum', values });
export const list = (element: Type, rules = {}): Type => ({ node: 'list', element, ...rules });
export const map = (element: Type, key = text()): Type => ({ node: 'map', key, element });
export const nullable = (element: Type): Type => ({ node: 'nullable', element });
export const union = (...variants: Type[]): Type => ({ node: 'union', variants });
export const ref = (resolve: () => Type): Type => ({ node: 'ref', name: 'Named', resolve });

/** A key that ends in `?` is optional; a pair gives more of the field. */
export function struct(fields: Record<string, Type | [Type, Partial<Field>]>, rest?: Type): Type {
  const made = Object.entries(fields).map(([label, spec]): Field => {
    const [type, more] = Array.isArray(spec) ? spec : [spec, {}];
    const key = label.replace(/\?$/, '');
    return { name: key, key, type, required: key === label, ...more };
  });
  return { node: 'struct', fields: made, rest };
}

export function diff(side: Side, older: TypeSource, newer: TypeSource) {
  const meta = (type: TypeSource) => ({ name: 'p', input: ANY, output: ANY, [side]: type });
  return diffSchemas(meta(older), meta(newer));
}

/** The worst severity. */
export const verdict = (side: Side, older: TypeSource, newer: TypeSource) =>
  diff(side, older, newer).changes[0]?.severity ?? 'none';

export const lines = (side: Side, older: TypeSource, newer: TypeSource) =>
  diff(side, older, newer).changes.map((change) => `${change.severity} ${formatChange(change)}`);
