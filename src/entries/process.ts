/**
 * Plugins in a process of their own, in any language.
 * @module plugbound/process
 */
export type { GuestOptions, LoggingOptions } from '../isolation/guest/options.ts';
export {
  registerProcess,
  type Command,
  type ProcessOptions,
  type ProcessPlace,
} from '../isolation/process/register.ts';
