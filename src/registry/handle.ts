import type { PluginError } from '../model/error.ts';
import { closedError, errorAbout } from '../call/errors.ts';
import { invoke, invokeSync, tryInvoke } from './invoke.ts';
import type { PluginHandle } from '../plugin/types.ts';
import type { Slot } from './roster.ts';

export function handleOf(slot: Slot): PluginHandle {
  const gone = (): PluginError =>
    slot.isClosed ? closedError() : errorAbout(slot.meta, 'NOT_FOUND', 'is no longer registered');
  return {
    get meta() {
      return slot.meta;
    },
    invoke: (input, options) => (slot.entry ? invoke(slot.entry, input, options) : Promise.reject(gone())),
    invokeSync(input, options) {
      if (!slot.entry) throw gone();
      return invokeSync(slot.entry, input, options);
    },
    tryInvoke: (input, options) =>
      slot.entry
        ? tryInvoke(slot.entry, input, options)
        : Promise.resolve({ ok: false, error: gone(), meta: undefined }),
  };
}
