// What the built package loads and when, and that it survives a bundler.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, it, onTestFinished } from 'vitest';
import { node, ROOT, scratch, USER_ENV } from '../support/cli.ts';

function run(script: string, flags: string[] = []) {
  const file = join(scratch({ 'main.mjs': script }), 'main.mjs');
  const { stdout, stderr } = node([...flags, file], { env: USER_ENV });
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

/** Each function needs one more of the parts that load on demand. None of them waits. */
const USES = `
  import { parseSchema, PluginError, PluginRegistry, stringifySchema } from 'plugbound';
  function outcomes(meta, good, bad) {
    const { invokeSync } = new PluginRegistry().register(meta, (input) => input);
    try { invokeSync(bad); } catch (error) { return [invokeSync(good), error instanceof PluginError && error.code]; }
  }
  const both = (type) => ({ name: 'echo', input: type, output: type });
  const useDefinition = () => outcomes(both({ fields: [{ name: 'n', type: 'int', min: 1 }] }), { n: 1 }, { n: 0 });
  const useYaml = () => outcomes(parseSchema('name: echo\\ninput: &n {fields: [{name: n, type: int}]}\\noutput: *n'), { n: 1 }, { n: 'a' });
  const useTony = () => {
    const meta = parseSchema('name: echo\\noutput: any\\ninput:\\n  type: any\\n  accept: !has-path n');
    return outcomes(parseSchema(stringifySchema(meta)), { n: 1 }, {});
  };
  const useZod = (z) => outcomes(both(z.object({ n: z.int().refine((n) => n > 0) })), { n: 1 }, { n: 0 });`;
const WORKS = [{ n: 1 }, 'INVALID_INPUT'];

describe.each([
  ['Node', []],
  ['tsx', ['--import', 'tsx']],
])('under %s', (_, flags) => {
  it('loads yaml, Tony and Zod only on their first use', () => {
    const script = `${USES}
      import { readFileSync } from 'node:fs';
      import { Session } from 'node:inspector';

      // The bundler names each source file in a comment. Schema files use one predicate from host-tags.
      const TONY = new RegExp('// src/formats/tony/(?!read/host-tags)');

      /** The debugger tells of every script in the process, be it imported or required. */
      function loaded() {
        const [session, urls] = [new Session(), []];
        session.connect();
        session.on('Debugger.scriptParsed', ({ params }) => urls.push(params.url));
        session.post('Debugger.enable');
        session.disconnect();
        const ours = urls.filter((url) => url.startsWith(new URL('dist/', import.meta.resolve('plugbound/package.json'))));
        return [
          urls.some((url) => url.includes('/node_modules/yaml/')) && 'yaml',
          ours.some((url) => TONY.test(readFileSync(new URL(url), 'utf8'))) && 'tony',
          urls.some((url) => url.includes('/node_modules/zod/')) && 'zod',
        ].filter(Boolean);
      }
      const steps = [useDefinition, useYaml, useTony].map((use) => [use(), loaded()]);
      console.log(JSON.stringify([...steps, [useZod(await import('zod')), loaded()]]));`;
    expect(run(script, flags)).toEqual([
      [WORKS, []],
      [WORKS, ['yaml']],
      [WORKS, ['yaml', 'tony']],
      [WORKS, ['yaml', 'tony', 'zod']],
    ]);
  });

  // Node refuses to require an ES module that an import() has begun to load. Each delay meets another stage.
  it.each([0, 1, 5])('loads them while import() has been loading the same for %i turns', (turns) => {
    const script = `${USES}
      import { createRequire } from 'node:module';
      const { z } = createRequire(import.meta.url)('zod');
      let settled = 0;
      const imports = ['plugbound/tony', 'zod'].map((name) => import(name).finally(() => settled++));
      for (let turn = 0; turn < ${turns}; turn++) await new Promise(setImmediate);
      const first = [settled, useYaml(), useTony(), useZod(z)];
      const [{ parseTony }, imported] = await Promise.all(imports);
      console.log(JSON.stringify([...first, outcomes(both(parseTony('accept: {n: 1}')), { n: 1 }, {}), useZod(imported)]));`;
    const [settled, ...results] = run(script, flags);
    expect(results).toEqual(Array(5).fill(WORKS));
    // Node 24 and 26 have finished both imports within a turn.
    if (turns === 0 || parseInt(process.versions.node) === 20) expect(settled).toBe(0);
  });
});

/** What esbuild needs for any CommonJS package, such as yaml, that requires one of Node's modules. */
const REQUIRE =
  "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);";

it.each([
  ['esm', 'main.mjs', REQUIRE],
  ['cjs', 'main.cjs', ''],
] as const)('runs away from node_modules when esbuild has bundled it for Node as %s', (format, name, js) => {
  const folder = mkdtempSync(join(tmpdir(), 'plugbound-bundle-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const contents = `${USES}
    import * as z from 'zod';
    console.log(JSON.stringify([useTony(), useZod(z)]));`;
  const { warnings } = buildSync({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    platform: 'node',
    format,
    banner: { js },
    tsconfigRaw: {},
    outfile: join(folder, name),
  });
  expect(warnings).toEqual([]);
  const { stdout, stderr } = node([name], { cwd: folder, env: {} });
  expect(stderr).toBe('');
  expect(JSON.parse(stdout)).toEqual([WORKS, WORKS]);
});

const textOf = (folder: string, pattern: RegExp) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((file) => pattern.test(file))
    .map((file) => readFileSync(join(ROOT, folder, file), 'utf8'))
    .join('\n');

it("holds no dependency's code: whatever dist declares, src does", () => {
  const declared = (text: string) =>
    [...text.matchAll(/^(?:export )?(?:abstract |async )?(?:function\*?|class|const|let|var) ([\w$]+)/gm)]
      // The bundler numbers names that occur twice.
      .map(([, name]) => name.replace(/\$\d+$/, ''));
  const ours = new Set(textOf('src', /\.[cm]?[jt]s$/).match(/[\w$]+/g));
  const built = declared(textOf('dist', /\.c?js$/));
  expect(built.length).toBeGreaterThan(1000);
  const isBundlers = (name: string) => /^__(defProp|exportAll)$|^node_module$|_exports$/.test(name);
  expect(built.filter((name) => !ours.has(name) && !isBundlers(name))).toEqual([]);
});

it('shows the names of our functions and folders in a stack trace', () => {
  const script = `
    import { PluginRegistry } from 'plugbound';
    Error.stackTraceLimit = Infinity;
    const registry = new PluginRegistry().use((call, next) => next());
    registry.register({ name: 'trace', input: 'int', output: 'string' }, () => new Error().stack);
    console.log(JSON.stringify(registry.invokeSync('trace', 1)));`;
  const frames = [...run(script).matchAll(/at (?:(\S+).* \()?file:\S*\/dist\/(\S+):\d+:(\d+)/g)];
  const names = frames.flatMap(([, name]) => name?.split('.').at(-1) ?? []);
  expect(frames.at(-1)[1]).toBe('PluginRegistry.invokeSync');
  expect(names.length).toBeGreaterThan(2);

  const source = textOf('src', /\.ts$/);
  expect(names.filter((name) => name.length < 3 || !source.includes(name.replace(/\$\d+$/, '')))).toEqual([]);
  const isOurFolder = new RegExp(`^(chunks/)?(${readdirSync(join(ROOT, 'src')).join('|')})\\b`);
  for (const [, , file, column] of frames) {
    expect(file).toMatch(isOurFolder);
    expect(Number(column)).toBeLessThan(200);
  }
});
