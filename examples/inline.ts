// A schema file's notation, written in code. The plugin's types are inferred from it.
import { definePlugin, PluginRegistry } from 'plugbound';

const remind = definePlugin(
  {
    name: 'remind',
    version: '1.0.0',
    input: {
      fields: [
        { name: 'dueAt', json: 'due_at', type: 'datetime', required: true },
        { name: 'notice', type: 'duration', default: '1h30m' },
      ],
    },
    output: { fields: [{ name: 'remindAt', json: 'remind_at', type: 'datetime', required: true }] },
  },
  ({ dueAt, notice }) => ({ remindAt: new Date(dueAt.getTime() - notice) }),
);

const handle = new PluginRegistry().register(remind);
const { remind_at } = await handle.invoke({ due_at: '2027-01-04T09:00:00+01:00' });
console.log(remind_at);
