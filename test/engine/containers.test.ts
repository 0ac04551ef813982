import { compileAdapter } from 'plugbound';
import { RE2JS } from 're2js';
import { describe, expect, it } from 'vitest';
import { ENGINES, errorOf } from '../support/engines.ts';
import { AWKWARD } from '../support/random-types.ts';
import {
  int,
  list,
  literal,
  nullable,
  optional,
  record,
  required,
  scalar,
  string,
  struct,
  union,
} from '../support/types.js';

const places = (issues) => issues.map(({ path, code }) => `${path.join('.')}: ${code}`);

describe.each(ENGINES)('the %s', (_, engine) => {
  const adapterOf = (type, options = {}) => compileAdapter(type, { ...engine, ...options });

  describe('structs', () => {
    const page = struct(
      required('page_size', int, { name: 'pageSize' }),
      optional('note', string),
      optional('limit', nullable(int)),
    );

    it('renames both ways, and names an issue as its data does', () => {
      const { fromMap, toMap, check } = adapterOf(page);
      expect(fromMap({ page_size: 0, other: 1 })).toStrictEqual({ pageSize: 0 });
      expect(toMap({ pageSize: 0, note: '' })).toStrictEqual({ page_size: 0, note: '' });
      expect(check({})).toEqual([
        {
          path: ['page_size'],
          code: 'missing',
          message: 'missing: expected an integer',
          expected: 'an integer',
          received: 'nothing',
        },
      ]);
      expect(errorOf(() => toMap({})).message).toBe(
        'Invalid output:\n  pageSize: missing: expected an integer',
      );
    });

    it('reads undefined as absent, and null too in a map where the field takes none', () => {
      const { fromMap, toMap, check } = adapterOf(page);
      expect(fromMap({ page_size: 1, note: null, limit: null })).toStrictEqual({ pageSize: 1, limit: null });
      expect(fromMap({ page_size: 1, note: undefined, limit: 0 })).toStrictEqual({ pageSize: 1, limit: 0 });
      expect(toMap({ pageSize: 1, note: undefined })).toStrictEqual({ page_size: 1 });
      expect(places(errorOf(() => toMap({ pageSize: 1, note: null })).issues)).toEqual(['note: type']);
      expect(places(check({ page_size: null }))).toEqual(['page_size: type']);
    });

    it('lists every issue, and quotes no text that could be a secret', () => {
      const type = struct(
        required('pins', list(int)),
        required('mode', literal('fast', 'safe')),
        required('code', scalar('string', { pattern: '^a' })),
      );
      const error = errorOf(() =>
        adapterOf(type).fromMap({ pins: [1, 'hunter2', 2.5], mode: 'hunter2', code: 'hunter2' }),
      );
      expect(places(error.issues)).toEqual(['pins.1: type', 'pins.2: type', 'mode: enum', 'code: pattern']);
      expect(JSON.stringify(error)).not.toContain('hunter2');
      expect(adapterOf(literal('fast', 'safe')).check('fsat')[0].message).toBe(
        'expected "fast" or "safe", received "fsat"; did you mean "fast"?',
      );
    });

    it('rejects unknown keys on request, with a guess', () => {
      const { check, toMap } = adapterOf(page, { unknownKeys: 'reject' });
      expect(check({ page_size: 1, nose: 1, gone: undefined })).toMatchObject([
        { path: ['nose'], message: 'unknown key; did you mean "note"?' },
      ]);
      expect(places(errorOf(() => toMap({ pageSize: 1, extra: 1 })).issues)).toEqual(['extra: unknown_key']);
    });

    it("takes an instance's getters, and refuses arrays", () => {
      class Page {
        get pageSize() {
          return 5;
        }
      }
      expect(adapterOf(page).toMap(new Page())).toStrictEqual({ page_size: 5 });
      expect(places(adapterOf(struct()).check([]))).toEqual([': type']);
    });

    it('reports a getter that throws', () => {
      const map = Object.defineProperty({}, 'page_size', { get: () => JSON.parse('{') });
      expect(adapterOf(page).check(map)[0].message).toContain('could not be read');
    });

    it('makes defaults afresh, in both directions', () => {
      const retry = struct(required('waits', list(int)), optional('notes', { node: 'any' }));
      const { fromMap, toMap } = adapterOf(
        struct(
          optional('retry', retry, { default: { waits: [5], notes: [] } }),
          optional('pause', scalar('nanoseconds'), { default: '1s' }),
        ),
      );
      const first = fromMap({});
      first.retry.waits.push(6);
      first.retry.notes.push(6);
      expect(fromMap({ pause: null })).toEqual({ retry: { waits: [5], notes: [] }, pause: 1000 });
      expect(toMap({})).toEqual({ retry: { waits: [5], notes: [] }, pause: 1e9 });
    });
  });

  describe('keys', () => {
    it('never counts members of Object.prototype', () => {
      expect(
        places(adapterOf(struct(required('valueOf', int), optional('constructor', string))).check({})),
      ).toEqual(['valueOf: missing']);
    });

    it.each([0, 300])('nor those that are added to it later, beside %i other fields', (length) => {
      const others = Array.from({ length }, (_, at) => optional(`other${at}`, int));
      const { fromMap } = adapterOf(struct(optional('isAdmin', scalar('bool')), ...others));
      for (let round = 0; round < 50_000 / (length + 1); round++) fromMap({});
      Object.prototype.isAdmin = true;
      try {
        expect(Object.keys(fromMap({}))).toEqual([]);
        expect(Object.keys(fromMap({ isAdmin: true }))).toEqual(['isAdmin']);
      } finally {
        delete Object.prototype.isAdmin;
      }
    });

    it.each([
      record({ node: 'any' }),
      struct(optional('__proto__', { node: 'any' })),
      { ...struct(), rest: { node: 'any' } },
    ])('keeps __proto__ as a key', (type) => {
      const { fromMap, toMap } = adapterOf(type);
      const value = toMap(fromMap(JSON.parse('{"__proto__":{"vip":true}}')));
      expect(JSON.stringify(value)).toBe('{"__proto__":{"vip":true}}');
      expect(value.vip).toBeUndefined();
    });

    it.each(AWKWARD)('takes %j as a key, a choice and a default, and runs nothing', (text) => {
      const { fromMap, toMap } = adapterOf({
        ...struct(optional(text, literal(text), { default: text })),
        name: text,
      });
      expect(Object.entries(toMap(fromMap({})))).toEqual([[text, text]]);
      expect(globalThis).not.toHaveProperty('HIT');
    });

    it('holds integer keys to one spelling and to their range', () => {
      const map = { 7: 1, '07': 1, 300: 1, x: 1, '-0': 1 };
      expect(places(adapterOf(record(int, scalar('uint8'))).check(map))).toEqual([
        '300: key',
        '07: key',
        'x: key',
        '-0: key',
      ]);
    });

    it('refuses a Map, which would read as empty', () => {
      expect(adapterOf(record(int)).check(new Map([['a', 1]]))[0].message).toBe(
        'expected a plain object, received a Map',
      );
    });
  });

  describe('copies', () => {
    const type = struct(
      required('tags', list(string)),
      required('counts', record(int)),
      required('times', list(scalar('datetime'))),
      required('raw', { node: 'any' }),
    );
    const map = { tags: ['a'], counts: { a: 1 }, times: [], raw: {} };
    const sharedWith = (value) => Object.keys(map).filter((key) => value[key] === map[key]);

    it('shares only what is `any`', () => expect(sharedWith(adapterOf(type).fromMap(map))).toEqual(['raw']));

    it('with copy off, shares what needs no conversion', () => {
      expect(sharedWith(adapterOf(type, { copy: false }).fromMap(map))).toEqual(['tags', 'counts', 'raw']);
    });
  });

  describe('unions', () => {
    const payment = union(struct(required('iban', string)), struct(required('card', string)));
    const message = {
      ...union(
        struct(required('kind', literal('mail')), required('to', string)),
        struct(required('kind', literal('sms')), required('number', int)),
      ),
      tag: 'kind',
    };

    it('takes a later branch of a frozen map', () => {
      expect(adapterOf(payment).fromMap(Object.freeze({ card: '42' }))).toStrictEqual({ card: '42' });
    });

    it('prefers the branch that drops the fewest keys', () => {
      const { fromMap } = adapterOf(
        union(struct(required('id', int)), struct(required('id', int), required('name', string))),
      );
      expect(fromMap({ id: 1, name: 'a', other: 1 })).toStrictEqual({ id: 1, name: 'a' });
    });

    it.each(['fromMap', 'toMap'])('%s loses no key that a later branch keeps, at any depth', (direction) => {
      const user = struct(required('id', int));
      const admin = struct(required('id', int), required('role', string));
      const data = { id: 1, role: 'owner' };
      const convert = (wrap, value) => adapterOf(union(wrap(user), wrap(admin)))[direction](value);
      expect(convert(list, [data])).toStrictEqual([data]);
      expect(convert(record, { a: data })).toStrictEqual({ a: data });
      expect(convert((type) => struct(required('who', type)), { who: data })).toStrictEqual({ who: data });
      expect(convert(list, [{ id: 1, other: 2 }])).toStrictEqual([{ id: 1 }]);
    });

    it('reports the nearest branch', () => {
      expect(places(adapterOf(payment).check({ card: 42 }))).toEqual(['card: type']);
      expect(adapterOf(payment).check({})[0].message).toBe(
        'missing: expected a string (the nearest of {iban} and {card})',
      );
      expect(adapterOf(union(int, string)).check(true)[0].message).toBe(
        'expected an integer or a string, received true',
      );
    });

    it('reports within the variant that the tag picks, or else at the tag', () => {
      const { check } = adapterOf(message);
      expect(places(check({ kind: 'mail', to: 5 }))).toEqual(['to: type']);
      expect(check({ kind: 'fax' })).toMatchObject([
        { path: ['kind'], expected: '"mail" or "sms"', received: '"fax"' },
      ]);
      expect(places(check({}))).toEqual(['kind: missing']);
    });
  });

  it('gives patterns to the engine that the host chooses', () => {
    const { check } = adapterOf(scalar('string', { pattern: '^([a-z]+-?)+$' }), {
      regExp: (pattern) => RE2JS.compile(pattern),
    });
    expect(places(check(`${'a'.repeat(40)}!`))).toEqual([': pattern']);
    expect(check('a-b')).toEqual([]);
  });

  it('is a Standard Schema, and a type itself', () => {
    const adapter = adapterOf(scalar('int64'));
    expect(adapter['~standard'].validate('5')).toEqual({ value: 5n });
    expect(adapter['~standard'].validate('x')).toMatchObject({ issues: [{ path: [] }] });
    expect(adapterOf(adapter).toMap(5n)).toBe(5);
  });
});

it.each([{ unknownKeys: 'keep' }, { maxDepth: 0 }, { maxIssues: 1.5 }, { copy: 'no' }])(
  'refuses the options %j',
  (options) => {
    expect(errorOf(() => compileAdapter(int, options)).message).toContain(
      `The option ${Object.keys(options)} must be`,
    );
  },
);
