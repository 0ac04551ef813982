// Runs within QuickJS before anything else, and gives it the web globals that libraries expect.
import { structuredClone } from './clone.ts';
import { console } from './console.ts';
import { AbortController, AbortSignal, Event, EventTarget } from './events.ts';
import { DOMException } from './native.ts';
import { atob, btoa, crypto, TextDecoder, TextEncoder } from './text.ts';
import { performance, timers } from './timers.ts';
import { URL, URLSearchParams } from './url.ts';

const GLOBALS = {
  ...{ self: globalThis, console, crypto, performance, structuredClone, atob, btoa, ...timers },
  ...{ AbortController, AbortSignal, DOMException, Event, EventTarget },
  ...{ TextDecoder, TextEncoder, URL, URLSearchParams },
};

for (const [name, value] of Object.entries(GLOBALS))
  Object.defineProperty(globalThis, name, { value, writable: true, configurable: true });
