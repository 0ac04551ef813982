import { BUILT_IN_TYPES, TYPE_NAME } from './words.ts';

const WHOLE_TYPE_NAME = new RegExp(`^${TYPE_NAME.source}$`, 'u');

/** Why type text could not refer to a type by this name, if it could not. */
export function typeNameProblem(name: string): string | undefined {
  if (BUILT_IN_TYPES.has(name) || ['null', 'true', 'false'].includes(name)) return 'this name is built in';
  if (name.endsWith('.tony')) return 'this name would be read as a file';
  if (WHOLE_TYPE_NAME.test(name)) return undefined;
  return 'a type name starts with a letter, "_" or "$", and goes on with those, digits, "-" and "."';
}
