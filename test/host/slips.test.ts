import { expect, it } from 'vitest';
import { inHost, like, plugin } from './support.ts';

const survey = async ({ loadHost, messages }) => {
  const warnings = [];
  const host = await loadHost('plugbound.yaml', { onError: ({ message }) => warnings.push(message) });
  const result = { warnings, failures: messages(host.failures), count: host.registry.list().length };
  await host.close();
  return result;
};

it.each(['', ', isolate: worker'])('warns of a config key that the plugin does not declare%s', (isolate) => {
  const type = `config: { fields: [{ name: 'limit', type: 'int' }, { name: 'extra', type: 'any' },
    { name: 'db', type: { fields: [{ name: 'host', type: 'string' }] } }] }`;
  const files = {
    'plugbound.yaml': `plugins: [{ from: ./a.js, config: { limt: 3, extra: { x: 1 }, db: { port: 1 } }${isolate} }]`,
    'a.js': plugin('a', '() => 1', type),
  };
  expect(inHost(files, survey)).toEqual({
    warnings: [like('a@0.0.0 declares no config key "limt"; did you mean "limit"?'), like('key "db.port"')],
    failures: [],
    count: 1,
  });
});

it('warns of a variable without braces, but not of a dollar in other text', () => {
  const files = {
    'plugbound.yaml': `plugins:
  - from: ./a.js
    config:
      key: $PATH
      header: Bearer $PATH
      others: [pa$PATH, $NOT_A_VARIABLE_HERE, $5]`,
    'a.js': plugin('a', '() => 1', "config: 'any'"),
  };
  expect(inHost(files, survey)).toEqual({
    warnings: [like('plugbound.yaml:4:12: $NAME stays text'), like('plugbound.yaml:5:15: $NAME stays text')],
    failures: [],
    count: 1,
  });
});

it('warns of a misspelt contract, but not of one that the application may declare', () => {
  const files = {
    'plugbound.yaml': 'contracts: ./linter.yaml\nplugins: [{ from: ./p }]',
    'linter.yaml': 'name: linter\nversion: 1.0.0\ninput: any\noutput: any',
    'p/a.js': plugin('a', '() => 1', "implements: 'lintr@^1'"),
    'p/b.js': plugin('b', '() => 1', "implements: 'Linter@^1'"),
    'p/c.js': plugin('c', '() => 1', "implements: 'formatter@^1'"),
  };
  expect(inHost(files, survey)).toEqual({
    warnings: [like(/a@0.0.0 implements "lintr", .*did you mean "linter"/)],
    failures: [],
    count: 3,
  });
});

it('says how to start a program that "from" names, by its file or its folder', () => {
  const files = {
    'plugbound.yaml': 'plugins: [{ from: ./geo }, { from: ./geo/main.py }, { from: ./later }]',
    'geo/guest.py': '',
    'geo/main.py': '',
    'later/README.md': '',
  };
  const advice = like('command: [python3, geo/main.py]');
  expect(inHost(files, survey).failures).toEqual([advice, advice]);
});
