// A plugin whose input is a Tony schema, with a tag of the host's own.
import { compileAdapter, PluginRegistry } from 'plugbound';
import { allOf, parseTony, toTony } from 'plugbound/tony';

interface Invitation {
  name: string;
  seats: number;
}

const input = parseTony<Invitation>(
  `
define:
  guest:
    name: !regexp "[A-Z].*"
    seats: !and [.[int], !between(1,8)]
  reachable: !or
  - email: !glob "*@*"
  - phone: .[string]
accept: !and [.[guest], .[reachable]]
`,
  {
    tags: {
      between: (value, _, [low, high]) =>
        (Number(value) >= Number(low) && Number(value) <= Number(high)) || 'it is out of range',
    },
  },
);

const registry = new PluginRegistry();
const invite = registry.register(
  { name: 'invite', version: '1.0.0', input, output: 'string' },
  ({ name, seats }) => `A table of ${seats} for ${name}`,
);

console.log(await invite.invoke({ name: 'Ada', seats: 2, phone: '555-0100' }));

// Every issue is reported, each with the rule and the definition that it comes from.
const refused = await registry.tryInvoke('invite', { name: 'ada', seats: 12, email: 'none' });
if (!refused.ok) console.log(refused.error.message);

// Several schemas at once.
const noSecrets = parseTony('accept: !not.subtree.field.glob "*password*"');
const { check } = compileAdapter(allOf(input, noSecrets));
console.log(check({ name: 'Ada', seats: 2, phone: '555-0100', extra: { password: 'x' } }));

console.log(toTony(input, { onWarning: (warning) => console.log(`warning: ${warning}`) }));
