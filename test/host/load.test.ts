import { describe, expect, it } from 'vitest';
import { node, scratch } from '../support/cli.ts';
import { inHost, like, plugin } from './support.ts';

const yaml = (...entries) => ({
  'plugbound.yaml': `plugins:\n${entries.map((one) => `  - ${one}\n`).join('')}`,
});
const showsConfig = (name, type) => plugin(name, '(_, { config }) => config', `config: ${type}`);
const MAIL = `{ fields: [
  { name: 'key', type: 'string', required: true }, { name: 'retries', type: 'int' }, { name: 'dry', type: 'bool' } ] }`;

const survey = async ({ loadHost, messages, states }) => {
  const host = await loadHost('plugbound.yaml');
  const answers = {};
  for (const { name, state } of host.status())
    if (state === 'ready') answers[name] = await host.registry.invoke(name, {});
  const result = { answers, states: states(host), failures: messages(host.failures) };
  await host.close({ timeoutMs: 100 }).catch(() => undefined);
  return result;
};

it('loses only the plugin that is bad, whatever is wrong with it', () => {
  const files = {
    ...yaml(
      '{ from: ./p, startTimeoutMs: 1500 }',
      'from: ./missing.js',
      'from: not-installed',
      "{ from: ./p/z.js, as: y, config: '${UNSET_NAME}' }",
    ),
    'p/a.js': 'throw new Error("no database");',
    'p/b.js': 'await new Promise(() => {});',
    'p/c.js': plugin('c', '() => 1', "implements: 'count@^1'"),
    'p/d.js': showsConfig('d', MAIL),
    'p/e.js': plugin('e', '{ init() { throw new Error("no disk"); }, execute() {} }'),
    'p/f.js': plugin('f', '{ init: () => new Promise(() => {}), execute() {} }'),
    'p/g.js': plugin('g', '() => 1', "requires: ['absent']"),
    'p/h.js': plugin('h', '() => 1', "requires: ['z']"),
    'p/i.js': plugin('h'),
    'p/j.js': 'const forgotten = 1;',
    'p/k.js': 'export default { meta: null, plugin: 1 };',
    'p/z.js': plugin('z'),
  };
  const { ready, failures } = inHost(files, async ({ loadHost, PluginRegistry }) => {
    const registry = new PluginRegistry({ lifecycleTimeoutMs: 4000 });
    registry.declare({ name: 'count', version: '1.0.0', input: 'any', output: 'int' });
    const host = await loadHost('plugbound.yaml', { registry });
    const ready = host.status().flatMap(({ name, state }) => (state === 'ready' ? name : []));
    const failures = host.failures.map(({ code, message }) => `${code} ${message}`);
    await host.close();
    return { ready, failures };
  });
  expect(ready).toEqual(['h', 'z']);
  expect(failures).toEqual([
    like(/^UNAVAILABLE plugbound.yaml:2:5: .*p\/a.js: no database/),
    like(/^TIMEOUT .*p\/b.js did not finish loading within 1500 ms/),
    like(/^INCOMPATIBLE_VERSION .*p\/c.js: c@0.0.0/),
    like(/^INVALID_CONFIG .*p\/d.js: .*key/s),
    like(/^UNAVAILABLE .*p\/e.js: e@0.0.0 .*no disk/),
    like(/p\/f.js: f@0.0.0 did not finish its init/),
    like(/^UNAVAILABLE .*g@0.0.0 requires absent/),
    like(/^DUPLICATE .*p\/h.js and p\/i.js/),
    like(/^NOT_FOUND .*No plugin is exported by p\/j.js/),
    like(/^INVALID_SCHEMA .*p\/k.js/),
    like(/^NOT_FOUND plugbound.yaml:3:5: .*missing.js/),
    like(/^NOT_FOUND plugbound.yaml:4:5: .*not-installed: no such package/),
    like(/^INVALID_CONFIG .*plugbound.yaml:5:\d+: .*UNSET_NAME is not set/s),
  ]);
});

it('finds installed packages from the host file, by their import condition', () => {
  const cjs = (name) => plugin(name).replace('export default', 'module.exports =');
  const installed = (name, manifest, files) =>
    Object.entries({ 'package.json': JSON.stringify(manifest), ...files }).map(([file, text]) => [
      `app/node_modules/${name}/${file}`,
      text,
    ]);
  const files = Object.fromEntries([
    [
      'app/etc/host.json',
      JSON.stringify({ plugins: ['esm', '@a/dual/x', 'old', 'cjs'].map((from) => ({ from })) }),
    ],
    ...installed('esm', { type: 'module', exports: { import: './a.js' } }, { 'a.js': plugin('esm') }),
    ...installed(
      '@a/dual',
      { exports: { './x': { require: './no.js', import: './a.mjs' } } },
      { 'a.mjs': plugin('dual') },
    ),
    ...installed('old', { main: 'lib/a' }, { 'lib/a.js': cjs('old') }),
    ...installed('cjs', { exports: { require: './a.js' } }, { 'a.js': cjs('cjs') }),
  ]);
  const run = async ({ loadHost, states }) => states(await loadHost('app/etc/host.json'));
  expect(inHost(files, run)).toEqual(['esm ready', 'dual ready', 'old ready', 'cjs ready']);
});

describe.each(['', 'isolate: worker,', 'isolate: process,', 'isolate: sandbox,'])(
  'config { %s }',
  (isolate) => {
    const env = { KEY: '12345', RETRIES: '7', DRY: 'true' };

    it('reads a variable as its type asks, and other text as text', () => {
      const files = {
        ...yaml(
          `{ from: ./mail.js, ${isolate} config: { key: '\${KEY}', retries: '\${RETRIES}', dry: '\${DRY}' } }`,
          `{ from: ./mail.js, ${isolate} as: eu, config: { key: eu, retries: '\${UNSET_NAME:-3}' } }`,
          `{ from: ./zod.js, ${isolate} config: { ports: ['\${RETRIES}'] } }`,
          `{ from: ./mail.js, ${isolate} as: bad,\n      config: { key: a, retries: '3' } }`,
        ),
        'mail.js': showsConfig('mail', MAIL),
        'zod.js': `import * as z from 'zod';${showsConfig('zod', 'z.object({ ports: z.array(z.number()) })')}`,
      };
      expect(inHost(files, survey, { env })).toMatchObject({
        answers: {
          mail: { key: '12345', retries: 7, dry: true },
          eu: { key: 'eu', retries: 3 },
          zod: { ports: [7] },
        },
        failures: [like(/plugbound.yaml:6:34: retries: expected/)],
      });
    });

    it('gives each of several plugins its own, and never one config to all', () => {
      const files = {
        ...yaml(
          `{ from: ./p, ${isolate} configs: { A: { key: a }, b: { key: b }, bb: {} } }`,
          `{ from: ./q, ${isolate} config: { key: q } }`,
        ),
        ...Object.fromEntries(
          ['p/a', 'p/b', 'q/c', 'q/d'].map((path) => [`${path}.js`, showsConfig(path[2], MAIL)]),
        ),
        'p/_helper.js': 'export const help = 1;',
      };
      expect(inHost(files, survey)).toMatchObject({
        answers: { a: { key: 'a' }, b: { key: 'b' } },
        failures: [
          like('"bb", but the entry has no such plugin; did you mean "b"?'),
          like('under "configs"'),
        ],
      });
    });

    it('shows no secret that a plugin quotes', () => {
      const quotes =
        '{ init({ config }) { throw Object.assign(new Error(`bad ${config.key}`), { config }); }, execute() {} }';
      const files = {
        ...yaml(
          `{ from: ./a.js, ${isolate} config: { key: 'Bearer \${TOKEN}' } }`,
          `{ from: ./a.js, ${isolate} as: b, config: { key: literal-hunter2 } }`,
          `{ from: ./a.js, ${isolate} as: c, config: { key: 42424242 } }`,
          `{ from: ./d.js, ${isolate} }`,
        ),
        'a.js': plugin('a', quotes, `config: ${MAIL}`),
        'd.js': 'throw new Error(`bad ${encodeURIComponent(process.env.TOKEN)}`);',
      };
      const run = async ({ loadHost, shown }) => {
        const host = await loadHost('plugbound.yaml');
        const seen = [
          host.failures,
          host.status(),
          host.registry.status(),
          await host.registry.tryInvoke('b', {}),
        ];
        await host.close();
        return { count: seen[0].length, text: shown(seen) };
      };
      const { count, text } = inHost(files, run, { env: { TOKEN: 'env hunter2' } });
      expect(count).toBe(4);
      expect(text).not.toMatch(/hunter2|42424242/);
    });
  },
);

it('rejects under strict, unless the entry is optional, and leaves nothing behind', () => {
  const files = {
    'a.js': plugin('a'),
    'soft.yaml': 'strict: true\nplugins: [{ from: ./a.js }, { from: ./b.js, optional: true }]',
    'hard.yaml': 'strict: true\nplugins: [{ from: ./a.js }, { from: ./b.js }]',
    'plain.yaml': 'plugins: [{ from: ./a.js }, { from: ./b.js }]',
  };
  const outcomes = inHost(files, async ({ loadHost, PluginRegistry }) => {
    const outcomes = [];
    for (const [file, strict] of [['soft'], ['hard'], ['hard', false], ['plain', true]]) {
      const registry = new PluginRegistry();
      const outcome = await loadHost(`${file}.yaml`, { registry, strict }).catch(({ code }) => code);
      outcomes.push([outcome.failures?.length ?? outcome, registry.list().length]);
    }
    return outcomes;
  });
  expect(outcomes).toEqual([
    [1, 1],
    ['NOT_FOUND', 0],
    [1, 1],
    ['NOT_FOUND', 0],
  ]);
});

it('takes only its own plugins out of a registry that it was given', () => {
  const logs = (name, meta) =>
    plugin(name, `{ execute() {}, dispose() { globalThis.disposed.push('${name}'); } }`, meta);
  const files = {
    ...yaml('from: ./p'),
    'p/a.js': logs('a', "requires: ['b']"),
    'p/b.js': logs('b'),
    'p/mine.js': logs('mine'),
    'p/swapped.js': plugin('swapped'),
  };
  const result = inHost(files, async ({ loadHost, PluginRegistry }) => {
    globalThis.disposed = [];
    const registry = new PluginRegistry();
    registry.register({ name: 'mine', input: 'any', output: 'any' }, () => 'mine');
    const host = await loadHost('plugbound.yaml', { registry });
    const codes = host.failures.map(({ code }) => code);
    await registry.replace({ name: 'swapped', input: 'any', output: 'any' }, () => 'swapped');
    await host.close();
    const answers = await Promise.all(registry.list().map(({ name }) => registry.invoke(name, {})));
    return { codes, answers, disposed: globalThis.disposed };
  });
  expect(result).toEqual({ codes: ['DUPLICATE'], answers: ['mine', 'swapped'], disposed: ['a', 'b'] });
});

it('loads no library before it needs it', () => {
  const hooks = `export function resolve(name, context, next) {
    if (/^(yaml|chokidar|esbuild|quickjs|import-meta-resolve|@grpc|@nats|@modelcontext)/.test(name)) throw new Error(name);
    return next(name, context);
  }`;
  const files = {
    'hooks.js': hooks,
    'a.js': plugin('a'),
    'main.js': `import { createRequire, register } from 'node:module';
      register('./hooks.js', import.meta.url);
      const host = await (await import('plugbound/node')).loadHost('a.js');
      const hasYaml = Object.keys(createRequire(import.meta.url).cache).some((file) => /yaml/.test(file));
      console.log([host.registry.list().length, hasYaml].join(' '));`,
  };
  expect(node(['--no-deprecation', 'main.js'], { cwd: scratch(files) })).toMatchObject({
    stderr: '',
    stdout: '1 false\n',
  });
});
