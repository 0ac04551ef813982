/**
 * Tony schemas as types, and types as Tony.
 * @module plugbound/tony
 */
export {
  allOf,
  toTony,
  type TonyTag,
  type TonyTextOptions,
  type ToTonyOptions,
} from '../formats/tony/index.ts';
export { loadTony, parseTony, type TonyOptions } from '../node/tony-files.ts';
