import { PluginRegistry } from 'plugbound';
import { registerProcess } from 'plugbound/process';
import { expect, it } from 'vitest';
import { describeSharedCases } from '../carriers/cases.ts';
import { expectForeignVerdicts } from '../carriers/foreign-cases.ts';
import { describeStreamCases } from '../carriers/stream-cases.ts';
import { node } from '../support/cli.ts';
import { rejectionOf } from '../support/engines.ts';
import { describeGuestCases } from './cases.ts';
import { GUEST, moduleOf, openRegistry, soon, streamCarrier } from './support.ts';

describeSharedCases(
  'in a process',
  async () => {
    const registry = new PluginRegistry();
    await registerProcess(registry, new URL('../carriers/plugins.js', import.meta.url));
    return {
      call: (spec, input, options) => registry.invoke(spec, input, options),
      close: () => registry.close(),
    };
  },
  { hidesMessages: false },
);
describeGuestCases('in a process', (registry, source, options) =>
  registerProcess(registry, source, { graceMs: 1000, ...options }),
);
describeStreamCases('in a process', streamCarrier(registerProcess, 'process.exit()'));

it('gets the verdicts of Zod and of custom types, as in process', async () => {
  const registry = openRegistry();
  await registerProcess(registry, new URL('../carriers/fixtures/foreign.js', import.meta.url));
  await expectForeignVerdicts(registry);
});

it('logs what a module prints, half a line too, and disposes of it', async () => {
  const [registry, lines] = [openRegistry(), []];
  const path = moduleOf(`export default plugin('p', {
    execute: (_, { config }) => (process.stdout.write('key ' + config + '…'), 1),
    dispose: () => console.log('bye'),
  }, { config: 'string' });`);
  await registerProcess(registry, path, {
    config: 'hunter2\nsecond line',
    onLog: (line) => lines.push(line),
  });
  expect(await registry.invoke('p', null)).toBe(1);
  await registry.close();
  expect(lines).toEqual(['key [config]', '[config]…bye']);
});

it('carries megabytes both ways, and keeps no idle host alive', () => {
  const path = moduleOf(`export default plugin('p', (text) => text);`);
  const script = `import { PluginRegistry } from 'plugbound';
    import { registerProcess } from 'plugbound/process';
    const [p] = await registerProcess(new PluginRegistry(), ${JSON.stringify(path)});
    const texts = ['é😀'.repeat(500_000), 'a', '€'.repeat(100_000)];
    console.log((await Promise.all(texts.map((text) => p.invoke(text)))).join() === texts.join());`;
  expect(node(['--input-type=module', '-e', script])).toMatchObject({ status: 0, stdout: 'true\n' });
});

it('refuses what JSON would change or what is too large, and goes on in the same process', async () => {
  const registry = openRegistry();
  await registerProcess(registry, GUEST, { maxMessageBytes: 20_000 });
  const life = await registry.invoke('life', null);
  for (const input of [new Set([1]), { n: NaN }, 'é'.repeat(10_000)])
    expect((await rejectionOf(registry.invoke('echo', input))).code).toBe('INVALID_INPUT');
  expect(await rejectionOf(registry.invoke('take', { spec: 'forever', count: 10_000 }))).toMatchObject({
    code: 'INVALID_OUTPUT',
    message: expect.stringContaining('over the limit of 20000 bytes'),
  });
  await soon(async () => expect(await registry.invoke('life', null)).toBe(life));
});

it('lets a guest call an allowed requirement from its clean-up, when that is unregistered', async () => {
  const [registry, heard] = [openRegistry(), []];
  registry.register({ name: 'base', input: 'any', output: 'any' }, (input) => heard.push(input));
  const body = `export default plugin('user', {
    init: ({ invoke, onDispose }) => onDispose(() => invoke('base', 'bye')),
    execute() {},
  }, { requires: ['base'] });`;
  await registerProcess(registry, moduleOf(body), { allow: ['base'] });
  await registry.unregister('base');
  expect(heard).toEqual(['bye']);
});
