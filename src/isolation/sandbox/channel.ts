// A sandbox's thread as a channel. Neither side can fill the other's queue without end.
import type { Channel, ChannelEvents } from '../guest/carrier.ts';
import { openThread } from '../worker/thread.ts';
import { MAX_UNREAD, METER, weightOf, type FromThread, type ThreadData } from './link.ts';

/** For the thread's own JavaScript, which holds the bundle and a few messages. */
const HEAP_MB = 256;
/** WebAssembly's frames are on the thread's stack, which must outlast the one that QuickJS counts. */
const STACK_MB = 64;

export function openSandbox(data: Omit<ThreadData, 'meter'>, events: ChannelEvents): Channel {
  const meter = new Int32Array(new SharedArrayBuffer(METER.length * 4));
  const maxUnread = Math.min(data.memoryMb * 2 ** 20 + data.maxBytes, 2 ** 30);
  let why: string | undefined;
  const options = {
    workerData: { ...data, meter },
    env: {},
    execArgv: [],
    resourceLimits: { stackSizeMb: STACK_MB },
  };
  const thread = openThread(
    'dist/isolation/sandbox/main.js',
    HEAP_MB + Math.ceil((8 * data.maxBytes) / 2 ** 20),
    options,
    {
      onMessage(packet) {
        const message = packet as FromThread;
        const text = typeof message === 'string' ? message : message.text;
        if (Atomics.sub(meter, METER.toHost, weightOf(text)) > MAX_UNREAD)
          Atomics.notify(meter, METER.toHost);
        if (typeof message === 'string') events.onMessage(text);
        else if (message.kind === 'log') events.onLog(text);
        else why ??= text;
      },
      onClose: (otherwise, cause) => events.onClose(why ?? otherwise, cause),
    },
  );
  return {
    ...thread,
    send(text: string) {
      if (why !== undefined) return;
      if (Atomics.add(meter, METER.toGuest, weightOf(text)) < maxUnread) return thread.send(text as never);
      why = 'it asked the host for more data than fits in its memory';
      thread.kill();
    },
    setBusy: (isBusy) => Atomics.store(meter, METER.isBusy, Number(isBusy)),
  };
}
