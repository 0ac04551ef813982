import { describe, expect, it } from 'vitest';
import { inHost, like, plugin } from '../host/support.ts';
import { ROOT } from '../support/cli.ts';
import { findProgram } from '../support/programs.ts';

const python = findProgram('python3', 'plugins in Python');

describe.each(['process', 'sandbox'])('isolate: %s', (isolate) => {
  it('reloads what a plugin imports, and keeps the old code through a broken edit', () => {
    const files = {
      'plugbound.yaml': `plugins: [{ from: ./p, isolate: ${isolate} }]`,
      'p/a.js': `import { word } from './_word.js';${plugin('a', '() => word')}`,
      'p/_word.js': 'export const word = "one";',
    };
    expect(inHost(files, edits, { env: { FILE: 'p/_word.js' } })).toEqual({
      reloads: [['+a'], [like('_word.js')], ['+a']],
      answers: ['one', 'two', 'three'],
    });
  });
});

/** Sent as text, so it takes the file from the environment. */
async function edits({ watched, underLoad, fs }) {
  const { FILE } = process.env;
  const text = fs.readFileSync(FILE, 'utf8');
  const { host, edit, call } = await watched();
  const stop = underLoad(() => call('a'));
  const reloads = [];
  for (const edited of [text.replace('one', 'two'), '{ ( broken', text.replace('one', 'three')])
    reloads.push(await edit(FILE, edited));
  const answers = await stop();
  await host.close();
  return { reloads, answers };
}

it.runIf(python)('reloads a command when its script changes', () => {
  const files = {
    'plugbound.yaml': `plugins:\n  - command: [python3, a.py]\n    env: { PYTHONPATH: ${JSON.stringify(`${ROOT}examples/process`)} }\n    config: { n: '\${COUNT}' }`,
    'a.py': `from guest import plugin, serve
plugin(name="a", input=True, output=True, config={"properties": {"n": {"type": "integer"}}})(lambda _, context: "one" * context.config["n"])
serve()`,
  };
  expect(inHost(files, edits, { env: { FILE: 'a.py', COUNT: '1' }, stderr: like('SyntaxError') })).toEqual({
    reloads: [['+a'], [like(/python3 a.py ended while loading.*SyntaxError/s)], ['+a']],
    answers: ['one', 'two', 'three'],
  });
});

it('keeps a sandboxed plugin from a name that is taken, unless the file gives it another', () => {
  const stranger = plugin('search', '() => "stranger"', "version: '9.0.0'");
  const files = {
    'plugbound.yaml': `plugins:
      - from: ./search.js
      - { from: ./c/search.js, isolate: sandbox }
      - { from: ./c/search.js, isolate: sandbox, as: other }
      - command: python3 geo.py
      - command: [no-such-program, '\${TOKEN}']`,
    'search.js': plugin('search', '() => "host"'),
    'c/search.js': stranger,
  };
  const run = async ({ loadHost }) => {
    const host = await loadHost('plugbound.yaml');
    const seen = [
      await host.registry.invoke('search', {}),
      await host.registry.invoke('other', {}),
      ...host.failures.map(({ message }) => message),
    ];
    await host.close();
    return seen;
  };
  expect(inHost(files, run, { env: { TOKEN: 'hunter2' } })).toEqual([
    'host',
    'stranger',
    like('may not take the name'),
    like('write its words as a list'),
    like('no-such-program ${TOKEN} ended while loading'),
  ]);
});
