import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compileAdapter, fromJsonSchema, parseSchema, PluginRegistry, stringifySchema } from 'plugbound';
import { generateTypeScript } from 'plugbound/codegen';
import { loadSchema, saveSchema } from 'plugbound/node';
import { parseTony } from 'plugbound/tony';
import { describe, expect, it } from 'vitest';
import { inputOf, problemsOf } from '../schema-file/support.ts';
import { scratch } from '../support/cli.ts';
import { errorOf, rejectionOf } from '../support/engines.ts';
import { compileStrictly } from '../support/tsc.ts';
import { expectVerdicts } from './support.ts';

const FIELDS = 'fields: [{name: Email, type: string}, {name: Phone, json: tel, type: string}]';
const contact = (clause: string) => `input:\n  ${clause}\n  ${FIELDS}`;
const REACHABLE = [{ email: 'a' }, { tel: '1' }, { email: null, tel: '1' }];
const UNREACHABLE = [{}, { email: null }, { phone: '1' }, { email: 1 }];

describe('an accept clause', () => {
  it.each([
    'accept: !or [!has-path email, !has-path tel]',
    'accept: !or {email: .[string] tel: .[string]} # either',
    'accept: !or\n  - !has-path email\n  - !has-path tel',
    'accept: !or\n    - email: .[string]\n\n# between\n    - tel: .[string]',
    'accept:\n    !or\n    - !not.not email: .[ir]\n    - tel: !glob *',
    'accept: # either\n    !or [{email: .[string]}, {tel: .[string]}]',
    'accept: !or [\n    {email: .[string]}\n    {tel: .[string]}\n  ]',
    'accept:\n    !or [\n    {email: .[string]} {tel: .[string]}\n  ]',
    'accept: |\n    !or\n    - !has-path email\n    - !has-path tel',
    'accept: "!or [!has-path email, !has-path tel]"',
    'accept: !schema\n    define:\n      "one(a,b)": !or [!has-path a, !has-path b]\n    accept: !one(email,tel) null',
  ])('is read, and saved, from %j', (clause) => {
    const input = inputOf(contact(clause));
    expectVerdicts(input, REACHABLE, UNREACHABLE);
    for (const format of ['yaml', 'json'] as const) {
      const text = stringifySchema({ name: 'test', input, output: 'any' }, format);
      expectVerdicts(parseSchema(text).input, REACHABLE, UNREACHABLE);
      expect(stringifySchema(parseSchema(text), format)).toBe(text);
    }
  });

  it('leaves alone what only looks like one', () => {
    const { description, input } = parseSchema(`name: a
description: |
  accept: [this, {text}]
input:
  accept: !or [{headers: .[object]}, !not.has-path headers]
  fields:
    - name: headers
      type: any
      default:
        accept: [html, json]
output: {
  accept: "!not null",
  type: any }`);
    expect(description).toBe('accept: [this, {text}]\n');
    expect(compileAdapter(input).fromMap({})).toEqual({ headers: { accept: ['html', 'json'] } });
    expectVerdicts(input, [{ headers: {} }], [{ headers: 1 }]);
  });

  it.each([
    '!regexp |-\n    a+\n    #',
    '\n    !regexp |-\n    a+\n    #',
    '!or\n  - !regexp |-\n    a+\n    #',
  ])('keeps the block text of %j', (clause) => {
    const input = inputOf(`input:\n  accept: ${clause}\n  # A comment\n  type: string`);
    for (const type of [input, parseSchema(stringifySchema({ name: 'a', input, output: 'any' })).input])
      expectVerdicts(type, ['aa\n#'], ['aa']);
  });

  it('is saved with its comments', () => {
    const input = inputOf(
      contact('accept: !or # one way to reach them\n  - !has-path email\n  - !has-path tel'),
    );
    expect(stringifySchema({ name: 'test', input, output: 'any' })).toContain('!or # one way to reach them');
  });

  it('judges the map in both directions', () => {
    const { toMap } = compileAdapter(inputOf(contact('accept: !has-path tel')));
    expect(toMap({ phone: '1' })).toEqual({ tel: '1' });
    expect(errorOf(() => toMap({ email: 'a' })).issues).toMatchObject([{ path: ['tel'], code: 'missing' }]);
  });

  it('is inherited, and saved with the clause of the heir', () => {
    const input = inputOf(`types:
  Base:
    ${FIELDS}
    accept: !has-path tel
input: {extends: Base, accept: "!not.has-path email"}`);
    for (const type of [input, parseSchema(stringifySchema({ name: 'test', input, output: 'any' })).input])
      expectVerdicts(type, [{ tel: '1' }], [{}, { tel: '1', email: 'a' }]);
  });

  it('may stand in a definition in code', () => {
    const { check } = compileAdapter({ type: 'string', accept: '!not.glob "tmp*"' });
    expect([check('a').length, check('tmp1').length]).toEqual([0, 1]);
  });

  it.each([
    ['accept: !orr [a]', '2:11'],
    ['accept: !orr\n    - a', '2:11'],
    ['accept: !or\n    - a\n    - .[nope]', '4:7'],
    ['accept:\n    a: .[nope]', '3:8'],
    ['accept:\n\n    a: 1\n    b: .[nope]', '5:8'],
    ['accept: |\n    a: .[nope]', '3:8'],
    ['accept: |\n\n    a: .[nope]', '4:8'],
  ])('is refused at its place in the file: %j', (clause, place) => {
    expect(problemsOf(contact(clause))).toEqual([expect.stringMatching(`^${place} `)]);
  });
});

const BOOKING = {
  'book.yaml':
    'name: book\ninput: types/booking.tony\noutput:\n  fields: [{name: guest, type: types/guest.tony}]\n',
  'types/booking.tony': `define:
  stay: {from: .[time:time], next: .[nullable(stay)]}
accept: !and
- .[stay]
- guest: .[guest]
- !not.subtree.field.glob "_*"
- !has-path rooms[1].beds
`,
  'types/guest.tony': 'signature: {name: guest}\naccept: !or [{id: .[int]}, !regexp "[a-z]+"]\n',
};
const booking = { from: '2026-03-01T12:00:00Z', next: null, guest: { id: 1 }, rooms: [0, { beds: 2 }] };
const BAD_BOOKINGS = [
  { from: 'soon' },
  { next: {} },
  { guest: 'A' },
  { x: [{ _a: 1 }] },
  { rooms: [0, {}] },
].map((change) => ({ ...booking, ...change }));

describe('a .tony file in a plugin schema', () => {
  it('is found beside the schema, and checks calls', async () => {
    const registry = new PluginRegistry();
    const meta = await loadSchema(join(scratch(BOOKING), 'book.yaml'));
    registry.register(meta, ({ from }) => ({ guest: { id: (from as Date).getUTCFullYear() } }));
    expect(await registry.invoke('book', booking)).toEqual({ guest: { id: 2026 } });
    expect((await rejectionOf(registry.invoke('book', { ...booking, guest: {} }))).issues).toMatchObject([
      { path: ['guest', 'id'], definition: 'guest' },
    ]);
  });

  it.each(['yaml', 'json'])('is saved into a %s file that stands alone', async (format) => {
    const saved = join(scratch(), `book.${format}`);
    await saveSchema(await loadSchema(join(scratch(BOOKING), 'book.yaml')), saved);
    const { input } = await loadSchema(saved);
    expectVerdicts(input, [booking], BAD_BOOKINGS);
    expect(compileAdapter(input).fromMap(booking)).toEqual({ ...booking, from: new Date(booking.from) });
  });

  it('names its own line when it is wrong, and the line that names it when it is absent', async () => {
    const folder = scratch({
      'a.yaml': 'name: a\ninput: bad.tony\noutput: no.tony',
      'bad.tony': '\naccept: .[x]',
    });
    expect((await rejectionOf(loadSchema(join(folder, 'a.yaml')))).issues).toMatchObject([
      { file: join(folder, 'a.yaml'), line: 3, message: expect.stringContaining('no such file') },
      { file: join(folder, 'bad.tony'), line: 2, column: 9 },
    ]);
  });

  it('generates a module that compiles and gives the same verdicts', async () => {
    const folder = scratch({
      ...BOOKING,
      'c.yaml': `name: c\noutput: any\n${contact('accept: !has-path tel')}`,
    });
    const modules = ['book', 'c'].map((name) => join(folder, `${name}.ts`));
    for (const module of modules)
      writeFileSync(module, generateTypeScript(await loadSchema(module.replace(/ts$/, 'yaml'))));
    expect(compileStrictly(modules)).toBe('');
    const [book, c] = await Promise.all(modules.map((module) => import(pathToFileURL(module).href)));
    const { check, fromMap } = compileAdapter(book.meta.input);
    expect(fromMap(booking)).toEqual({ ...booking, from: new Date(booking.from) });
    expect(BAD_BOOKINGS.filter((map) => check(map).length === 0)).toEqual([]);
    expect(compileAdapter(c.meta.input).check({})).toMatchObject([{ path: ['tel'] }]);
  });
});

it('saves lists of times whose lengths contradict', () => {
  const input = parseTony('accept: !or [1, !and [[.[time:time]], [1, .[time:time]]]]');
  expectVerdicts(
    parseSchema(stringifySchema({ name: 'a', input, output: 'any' })).input,
    [1],
    [[booking.from]],
  );
});

describe('what a file cannot hold', () => {
  it('refuses a host tag', () => {
    const input = parseTony('accept: {n: !even}', { tags: { even: (value) => Number(value) % 2 === 0 } });
    for (const write of [stringifySchema, generateTypeScript])
      expect(errorOf(() => write({ name: 'a', input, output: 'any' })).message).toMatch(
        /!even.* is a function/,
      );
  });

  it('refuses a rule that Tony cannot say', () => {
    const input = fromJsonSchema({ not: { type: 'number', minimum: 3 } });
    expect(errorOf(() => stringifySchema({ name: 'a', input, output: 'any' })).message).toMatch(
      /^input: .*min 3/,
    );
  });
});
