import { dispatch, stream, tryInvoke } from '../call/invoke.ts';
import type { PluginHandle } from '../plugin/types.ts';
import type { Registration, Slot } from './registration.ts';
import { handles, type Scope } from './scope.ts';

export function handleOf(slot: Slot, scope: Scope): PluginHandle {
  const find = (): Registration => scope.behind(slot);
  const handle: PluginHandle = {
    get meta() {
      return slot.meta;
    },
    invoke(input, options) {
      try {
        return find().pipeline.invoke(input, options);
      } catch (error) {
        return Promise.reject(error);
      }
    },
    invokeSync: (input, options) => dispatch(find(), input, options, undefined, true),
    tryInvoke: (input, options) => tryInvoke(find, input, options),
    stream: (input, options) => stream(find, input, options),
  };
  handles.set(handle.invoke, { slot, scope });
  return handle;
}
