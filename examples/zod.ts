// A plugin described with Zod: a default, a refinement, and a codec that gives the plugin a Date.
import { definePlugin, PluginRegistry } from 'plugbound';
import { z } from 'zod';

const isoDate = z.codec(z.iso.datetime(), z.date(), {
  decode: (text) => new Date(text),
  encode: (date) => date.toISOString(),
});

const dueDate = definePlugin(
  {
    name: 'due-date',
    version: '1.0.0',
    input: z.object({
      issued: isoDate.refine((date) => date.getUTCFullYear() >= 2000, 'is before the books begin'),
      days: z.int().min(1).default(30),
    }),
    output: z.object({ due: isoDate }),
  },
  ({ issued, days }) => ({ due: new Date(issued.getTime() + days * 86_400_000) }),
);

const registry = new PluginRegistry();
const handle = registry.register(dueDate);

const { due } = await handle.invoke({ issued: '2026-01-31T09:30:00Z' });
console.log(due); // 2026-03-02T09:30:00.000Z

const refused = await registry.tryInvoke('due-date', { issued: '1999-12-31T00:00:00Z', days: '7' });
if (!refused.ok) console.log(refused.error.message);
