/**
 * Plugins in a process of their own, in any language.
 * @module plugbound/process
 */
export type { GuestOptions } from '../isolation/guest/options.ts';
export { registerProcess, type Command, type ProcessOptions } from '../isolation/process/register.ts';
