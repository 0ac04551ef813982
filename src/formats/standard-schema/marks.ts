// Keywords of our own, for what the JSON Schema of another library's schema cannot say.
import { NEVER } from '../../model/common.ts';
import type { ScalarName, Type } from '../../model/types.ts';
import { readJsonSchema, type Hints } from '../json-schema/read/read.ts';

/** Names the rule that the other keywords leave out. */
export const HIDDEN = 'plugbound:hiddenRule';
/** Names the scalar that a Date or a bigint crosses as. */
export const SCALAR = 'plugbound:scalar';

/** The rule whose function sees the map first, so that nothing within it may be converted beforehand. */
export const PREPROCESS = 'preprocess';

/** What stands for an input that takes nothing, since many callers can only send an object. */
export const NO_ARGUMENTS: Type = { node: 'struct', fields: [], rest: NEVER };

export const MARKS: Pick<Hints, 'hiddenRule' | 'scalar'> = {
  hiddenRule: ({ [HIDDEN]: rule }) => (typeof rule === 'string' ? rule : undefined),
  scalar: ({ [SCALAR]: scalar }) => scalar as ScalarName | undefined,
};

/** Zod drops the keys that an object does not declare. `mayBeJoined` says that the schema may hold an intersection. */
export function readZodDocument(document: object, mayBeJoined: boolean): Type {
  // In an intersection that Zod could not fold into one object, each side keeps the keys of the other.
  const isJoined = mayBeJoined && JSON.stringify(document).includes('"allOf":');
  const strips: Hints['strips'] = (json) =>
    !isJoined && json.properties !== undefined && json.additionalProperties === undefined;
  return readJsonSchema(document, { hints: { ...MARKS, strips } });
}
