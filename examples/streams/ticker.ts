// A plugin that streams. Stop any of these readers with Ctrl-C, and the plugin says that it has stopped.
//
//   plugbound invoke examples/streams/ticker.ts ticker
//   plugbound serve examples/streams/ticker.ts --http 8080 --grpc 50051 --nats nats://127.0.0.1:4222
//   curl -N http://127.0.0.1:8080/plugins/ticker -H 'content-type: application/json' -d '{}'
//   grpcurl -plaintext 127.0.0.1:50051 plugins.v1.TickerService/Ticker
//   plugbound invoke examples/streams/over-nats.yaml ticker
//
// main.ts reads it with the client for browsers.
import { setTimeout as sleep } from 'node:timers/promises';
import { definePlugin } from 'plugbound';
import * as z from 'zod';

export default definePlugin(
  {
    name: 'ticker',
    version: '1.0.0',
    description: 'Counts at a steady pace, until it is done or its caller leaves',
    stream: true,
    input: z.object({ count: z.int32().min(0).optional(), everyMs: z.int32().min(0).default(500) }),
    output: z.object({ tick: z.int32() }),
  },
  async function* ({ count, everyMs }, { signal, progress }) {
    try {
      for (let tick = 1; count === undefined || tick <= count; tick++) {
        progress({ done: tick, total: count });
        yield { tick };
        await sleep(everyMs, undefined, { signal });
      }
    } finally {
      console.error(signal.aborted ? 'ticker: stopped' : 'ticker: done');
    }
  },
);
