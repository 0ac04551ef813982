// Nothing here is timed: at these sizes, exponential work would never end.
import { compileAdapter } from 'plugbound';
import { parseTony, toTony } from 'plugbound/tony';
import { describe, expect, it } from 'vitest';
import { node } from '../support/cli.ts';
import { ENGINES } from '../support/engines.ts';
import { refusalOf } from './support.ts';

const times = (count: number, make: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => make(index)).join('');

/** Each definition is `body`, in which `@` stands for the next one. */
const ladder = (rungs: number, body: string, last = '.[int]') =>
  `define:\n${times(rungs, (at) => `  d${at}: ${body.replaceAll('@', `.[d${at + 1}]`)}\n`)}  d${rungs}: ${last}\naccept: .[d0]`;

function nested(levels: number, core: unknown, wrap: (inner: unknown) => unknown): unknown {
  return levels === 0 ? core : wrap(nested(levels - 1, core, wrap));
}

const same = (inner: unknown) => inner;
const LADDERS: [string, (inner: unknown) => unknown][] = [
  ['!or [@, !and [@, !not 2]]', same],
  ['!and [!or [@ 2], !or [@ 3]]', same],
  ['!and [!not.not @, !not.not @]', same],
  ['!or [{a: @, b: 1}, {a: @}]', (a) => ({ a })],
  ['!and [{a: @}, !all @]', (a) => ({ a })],
  ['!or [[@], !and [.[array], !all @]]', (inner) => [inner]],
  ['!subtree @', (inner) => [inner]],
];

describe.each(ENGINES)('on the %s', (_, options) => {
  it.each(LADDERS)('60 definitions of %s end', (body, wrap) => {
    const type = parseTony(ladder(60, body));
    for (const each of [type, parseTony(toTony(type))]) {
      const { check } = compileAdapter(each, options);
      expect(check(nested(60, 1, wrap))).toEqual([]);
      expect(check(nested(60, 'x', wrap))).not.toEqual([]);
    }
  });

  it.each(LADDERS)('the work for %s grows no faster than schema times data', (body, wrap) => {
    for (const rungs of [10, 40]) {
      let calls = 0;
      const type = parseTony(ladder(rungs, body, '!count'), { tags: { count: () => ++calls < 0 } });
      compileAdapter(type, options).check(nested(rungs, 1, wrap));
      expect(calls).toBeGreaterThan(0);
      expect(calls).toBeLessThan(10 * rungs);
    }
  });

  it('follows a recursive !or through deep data', () => {
    const type = parseTony('define: {n: !or [1, {a: .[n], b: 1}, {a: .[n], c: 1}, {a: .[n]}]}\naccept: .[n]');
    const issues = compileAdapter(type, options).check(nested(200, 2, (a) => ({ a })));
    expect(issues.map(({ path }) => path.length)).toEqual([200]);
  });

  it('explains a miss of layers of wide alternatives', () => {
    const choice = (layer: number) => `!or [${times(60, (at) => `.[d${layer}-${at}] `)}]`;
    const layers = times(7, (layer) =>
      times(60, (at) => `  d${layer}-${at}: ${layer < 6 ? choice(layer + 1) : `!glob "${at}*"`}\n`),
    );
    expect(
      compileAdapter(parseTony(`define:\n${layers}accept: ${choice(0)}`), options).check('x'),
    ).toHaveLength(1);
  });

  it('matches a glob of many stars', () => {
    const { check } = compileAdapter(parseTony(`accept: !glob "${'*a*aba*[ab]?c'.repeat(10)}*z"`), options);
    expect(check('abac'.repeat(200))).toHaveLength(1);
  });
});

it.each([
  ['f(t): {a: .[nullable(f(array(t)))]}', 'may never end'],
  ['p(a,b): [a b]\n  f(t): !or [t, [.[f(p(t,t))]]]', 'may never end'],
  ['f(t): !or [1, {a: .[f(array(t))], b: .[f(object(t))]}]', 'expands to more than'],
])('refuses the endless expansion of %j', (definitions, words) => {
  expect(refusalOf(`define:\n  ${definitions}\naccept: .[f(int)]`).message).toContain(words);
});

it('refuses huge and hostile text within a 256 MB heap', () => {
  const texts = [
    '#'.repeat(6e6),
    `accept: ${'['.repeat(1e6)}`,
    `accept:\n${'- '.repeat(1e6)}a`,
    `accept:\n${times(1500, (at) => `${' '.repeat(at + 1)}a:\n`)}`,
    `accept: [${'a '.repeat(1e6)}]`,
    times(9, (at) => `signature: {name: s${at}}\naccept: [${'a '.repeat(3e4)}]\n---\n`),
    `accept: !${'not.'.repeat(1e6)}int`,
    `accept: .[${'array('.repeat(3e5)}int${')'.repeat(3e5)}]`,
    `accept: !glob "${'*a'.repeat(2e6)}"`,
    `accept: !regexp ${'\\p{L}'.repeat(5e4)}`,
    'accept: !has-path "[99999999999].a"',
    `define:\n  f(t): !not {${'k'.repeat(2e6)}: 1}\naccept: [${times(2e4, (at) => `.[f(a${at})] `)}]`,
    ladder(5000, '@'),
    ladder(60, '[@ @]', '1').replace('accept: .[d0]', 'accept: !key [.[d0]]'),
    `accept: !and\n${times(40, (at) => `- !or {a${at}: .[time:time], b${at}: .[time:time]}\n`)}`,
  ];
  const script = `import { readFileSync } from 'node:fs';
    import { parseTony } from 'plugbound/tony';
    for (const text of JSON.parse(readFileSync(0, 'utf8'))) {
      try { parseTony(text); console.log('loaded'); } catch (error) { console.log(error.code); }
    }`;
  const { stdout } = node(['--max-old-space-size=256', '--input-type=module', '-e', script], {
    input: JSON.stringify(texts),
  });
  expect(stdout.trim().split('\n')).toEqual(texts.map(() => 'INVALID_SCHEMA'));
});
