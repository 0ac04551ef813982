import type { PluginError } from '../model/error.ts';
import type { PluginObject } from './types.ts';

/** Marks a plugin that stands for code elsewhere. The errors of such a plugin keep their codes. */
export const FORWARDS = Symbol.for('plugbound.forwards');

/** Under this key a relay may have a function that tells `status` of trouble after its `init`. */
export const CONDITION = Symbol.for('plugbound.condition');

export interface Condition {
  readonly state: 'starting' | 'failed';
  readonly error?: PluginError;
}

/** What a forwarding plugin takes and gives: the plugin-side values as usual, or checked maps. */
export type Forwards = 'values' | 'maps';

/**
 * For a shell's client side. With `maps`, `execute` gets the checked input as a JSON-safe map and returns a map,
 * which is checked in turn. A PluginError that it throws reaches the caller as it is.
 */
export function relay(
  forwards: Forwards,
  plugin: PluginObject<unknown, unknown>,
): PluginObject<unknown, unknown> {
  return Object.assign(plugin, { [FORWARDS]: forwards });
}
