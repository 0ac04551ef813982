import { join } from 'node:path';
import { parseSchema } from 'plugbound';
import { generateTypeScript } from 'plugbound/codegen';
import { expect, it } from 'vitest';
import * as z from 'zod';
import { node, scratch } from '../support/cli.ts';
import { errorOf } from '../support/engines.ts';
import { compileStrictly } from '../support/tsc.ts';

const STEP = '{name: step, version: 1.2, input: int, output: int}';
const TIMES = `
name: times
implements: step@^1
priority: 3
requires: [count]
concurrency: 2
config: { fields: [{ name: by, type: int, default: 2 }, { name: Since, type: datetime, required: true }] }
input: int
output: int`;
const COUNT = '{name: count, stream: true, input: int, output: int}';

const USE = `
import { defineContract, definePlugin, PluginRegistry } from 'plugbound';
import { meta as count } from './count.js';
import { meta as step } from './step.js';
import { meta as times, type TimesConfig } from './times.js';

const contract = defineContract(step);
const counter = definePlugin(count, async function* (last) {
  for (let at = 1; at <= last; at++) yield at;
});
const multiplier = definePlugin(times, (input, { config }) => {
  const typed: TimesConfig = config;
  return input * config.by + typed.since.getUTCFullYear();
});

const registry = new PluginRegistry();
const steps = registry.declare(contract);
registry.register(multiplier, { config: { since: '2000-01-01T00:00:00Z' } });
registry.register(counter);
registry.register(contract.implement({ name: 'next' }, (input) => input + 1));
await registry.ready();
const result: number = await steps.pipe(4);
console.log(JSON.stringify([result, await registry.invoke('count', 2), times.requires, times.concurrency]));

export function mistakes(): void {
  // @ts-expect-error the config has no such field
  definePlugin(times, (input, { config }) => input * config.factor);
  // @ts-expect-error a date is no number
  definePlugin(times, (_, { config }) => config.since);
  // @ts-expect-error a stream is yielded
  definePlugin(count, (last) => last);
  // @ts-expect-error the contract's output is a number
  contract.implement({ name: 'text' }, () => 'a');
}
`;

it('types the config, the stream and a contract, and runs without making code from strings', () => {
  const [step, times, count] = [STEP, TIMES, COUNT].map((text) => generateTypeScript(parseSchema(text)));
  const folder = scratch({ 'step.ts': step!, 'times.ts': times!, 'count.ts': count!, 'use.ts': USE });
  expect(compileStrictly([join(folder, 'use.ts')])).toBe('');
  expect(node(['--disallow-code-generation-from-strings', join(folder, 'use.js')]).stdout).toBe(
    '[2009,[1,2],["count"],2]\n',
  );
});

it("refuses another library's config, whose refinements it would lose", () => {
  const meta = { name: 'x', input: 'int', output: 'int', config: z.object({}) };
  expect(errorOf(() => generateTypeScript(meta)).code).toBe('INVALID_SCHEMA');
});
