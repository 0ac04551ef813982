import fc from 'fast-check';
import { compileAdapter } from 'plugbound';
import { describe, expect, it } from 'vitest';
import { ENGINES, errorOf } from '../support/engines.ts';
import { SCALARS, seeded } from '../support/random-types.ts';

const utc = (text) => new Date(text);
const bytes = (...values) => Uint8Array.from(values);

/** The type, a map, its value, and the map that this value gives if that is another. */
const ACCEPTED = [
  ['string', '', ''],
  ['bool', false, false],
  ['int8', -128, -128],
  ['uint32', 4_294_967_295, 4_294_967_295],
  ['int', Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER],
  ['float32', 3.4028235e38, 3.4028235e38],
  ['int64', '9007199254740993', 9_007_199_254_740_993n],
  ['int64', 4_102_444_800_000, 4_102_444_800_000n],
  ['int64', '-9223372036854775808', -(2n ** 63n)],
  ['int64', '12', 12n, 12],
  ['int64', 12n, 12n, 12],
  ['uint64', '18446744073709551615', 2n ** 64n - 1n],
  ['datetime', '2024-02-29T23:59:59.999Z', utc('2024-02-29T23:59:59.999Z')],
  ['datetime', '0001-01-01T00:00:00Z', utc('0001-01-01T00:00:00Z'), '0001-01-01T00:00:00.000Z'],
  ['datetime', '2026-01-31t10:30:00.1239-01:30', utc('2026-01-31T12:00:00.123Z'), '2026-01-31T12:00:00.123Z'],
  ['datetime', '2016-12-31T23:59:60Z', utc('2017-01-01T00:00:00Z'), '2017-01-01T00:00:00.000Z'],
  ['datetime', utc(0), utc(0), '1970-01-01T00:00:00.000Z'],
  ['nanoseconds', 1_500_000, 1.5],
  ['nanoseconds', '1h30m', 5_400_000, 5_400_000_000_000],
  ['nanoseconds', 1e18, 1e12],
  ['duration', '1h30m', 5_400_000],
  ['duration', '250ms', 250],
  ['duration', '-1m0.5s', -60_500],
  ['duration', '10s', 10_000],
  ['duration', '1.5µs', 0.0015, '1.5us'],
  ['duration', '.5h', 1_800_000, '30m'],
  ['duration', '0', 0, '0s'],
  ['bytes', '', bytes()],
  ['bytes', 'AAH+/w==', bytes(0, 1, 254, 255)],
  ['bytes', Buffer.from([7]), bytes(7), 'Bw=='],
];

/** The type, a map, the issue's code, and what its message must say. */
const REFUSED = [
  ['string', 3, 'type', 'expected a string, received 3'],
  ['bool', 'true', 'type', 'expected a boolean, received a string'],
  ['float64', '3', 'type', 'expected a number, received a string'],
  ['float64', NaN, 'type', 'received NaN'],
  ['float64', Infinity, 'type', 'received Infinity'],
  ['float32', 1e39, 'range', 'at most 3.4028235e+38'],
  ['int', 1.5, 'type', 'expected an integer, received 1.5'],
  ['int', null, 'type', 'received null'],
  ['int', 2 ** 53, 'range', 'safe integer'],
  ['int8', 128, 'range', 'at most 127 (int8)'],
  ['uint', -1, 'range', 'at least 0'],
  ['int64', '9223372036854775808', 'range', 'out of range'],
  ['int64', 2 ** 53, 'format', 'already rounded'],
  ['int64', '1e3', 'format', 'decimal digits'],
  ['int64', ' 1', 'format', 'decimal digits'],
  ['int64', '', 'format', 'decimal digits'],
  ['uint64', -1, 'range', 'out of range'],
  ['datetime', '2026-01-31T09:30:00', 'format', 'no offset'],
  ['datetime', '2026-02-30T00:00:00Z', 'format', 'that day does not exist'],
  ['datetime', '2026-01-31', 'format', 'no time'],
  ['datetime', '2026-01-31 09:30:00', 'format', 'no offset'],
  ['datetime', '2026-01-31T24:00:00Z', 'format', 'out of range'],
  ['datetime', '2026-01-31T09:30:00.Z', 'format', 'malformed'],
  ['datetime', utc(NaN), 'type', 'an invalid Date'],
  ['datetime', 0, 'type', 'received 0'],
  ['nanoseconds', 1.5, 'type', 'whole nanoseconds'],
  ['nanoseconds', 1e19, 'range', 'out of range'],
  ['duration', 250, 'format', 'no unit'],
  ['duration', '250', 'format', 'the units are'],
  ['duration', '1d', 'format', 'the units are'],
  ['duration', '2562048h', 'range', 'out of range'],
  ['bytes', 'AA', 'format', 'padded'],
  ['bytes', 'A A=', 'format', 'alphabet'],
  ['bytes', '====', 'format', 'alphabet'],
  ['bytes', [1], 'type', 'an array'],
];

const UNWRITABLE = [
  ['int64', 1],
  ['int64', 2n ** 63n],
  ['uint64', -1n],
  ['datetime', '2026-01-31T09:30:00Z'],
  ['datetime', utc(NaN)],
  ['datetime', utc('+010000-01-01T00:00:00Z')],
  ['nanoseconds', '1h'],
  ['duration', 1e13],
  ['bytes', 'AA=='],
  ['float64', NaN],
];

describe.each(ENGINES)('scalars in the %s', (_, engine) => {
  const adapterOf = (scalar, rules = {}) => compileAdapter({ node: 'scalar', scalar, ...rules }, engine);

  it.each(ACCEPTED.map(([scalar, map, value, back = map]) => [scalar, map, value, back]))(
    '%s takes %o',
    (scalar, map, value, back) => {
      expect(adapterOf(scalar).fromMap(map)).toStrictEqual(value);
      expect(adapterOf(scalar).toMap(value)).toStrictEqual(back);
    },
  );

  it.each(REFUSED)('%s refuses %o', (scalar, map, code, words) => {
    expect(adapterOf(scalar).check(map)).toMatchObject([
      { path: [], code, message: expect.stringContaining(words) },
    ]);
  });

  it.each(UNWRITABLE)('%s cannot write %o', (scalar, value) => {
    expect(errorOf(() => adapterOf(scalar).toMap(value))).toMatchObject({
      code: 'INVALID_OUTPUT',
      issues: [{ path: [] }],
    });
  });

  it('copies a Date and bytes', () => {
    for (const [scalar, value] of [
      ['datetime', utc(0)],
      ['bytes', bytes(1)],
    ])
      expect(adapterOf(scalar).fromMap(value)).not.toBe(value);
  });

  it('counts length in code points', () => {
    const { check } = adapterOf('string', { minLength: 2, maxLength: 2 });
    expect(['😀😀', 'ab', '😀', 'a😀b'].map((text) => check(text).map((issue) => issue.received))).toEqual([
      [],
      [],
      ['1 character'],
      ['3 characters'],
    ]);
  });

  it('takes multiples in decimal', () => {
    const { check } = adapterOf('float64', { multipleOf: 0.1 });
    expect([0.3, 1e308, 0.35].map((value) => check(value).length)).toEqual([0, 0, 1]);
  });

  it('refuses a huge string for every scalar that is no text', () => {
    for (const text of [
      '9'.repeat(5_000_001),
      '1s'.repeat(2_500_000) + '!',
      '2026-01-31T09:30:00.' + '1'.repeat(5e6),
    ]) {
      for (const scalar of SCALARS.filter((name) => name !== 'string')) {
        expect(JSON.stringify(adapterOf(scalar).check(text))).toMatch(/^\[\{.{1,400}\}\]$/);
      }
      for (const format of ['email', 'uuid', 'uri', 'date'])
        expect(adapterOf('string', { format }).check(text)).toHaveLength(1);
    }
    expect(
      adapterOf('string', { format: 'uri' }).check(`https://example.com/${'a%20/'.repeat(1e6)}`),
    ).toEqual([]);
  });

  it('reads and writes time as Date does', () => {
    const { fromMap, toMap } = adapterOf('datetime');
    const dates = fc.date({
      min: utc('0000-01-02T00:00:00Z'),
      max: utc('9999-12-30T00:00:00Z'),
      noInvalidDate: true,
    });
    fc.assert(
      fc.property(dates, fc.constantFrom('Z', '+05:45', '-23:59'), (date, offset) => {
        const text = date.toISOString().replace('Z', offset);
        return toMap(date) === date.toISOString() && fromMap(text).getTime() === Date.parse(text);
      }),
      seeded(5000),
    );
    for (let day = utc('1896-01-01').getTime(); day < utc('2104-12-31').getTime(); day += 86_400_000) {
      if (toMap(utc(day)) !== utc(day).toISOString() || +fromMap(utc(day).toISOString()) !== day)
        expect.fail(`${utc(day)}`);
    }
  });

  it('gives a value or an issue for damaged time and duration text, and a value can be written back', () => {
    const seeds = fc.constantFrom(
      '2026-01-31T09:30:00.25+02:00',
      '1999-12-31T23:59:60Z',
      '9999-12-31T23:59:59-05:00',
      '-1h30m15.5s',
      '250ms',
      '1.5µs',
    );
    const edit = fc.tuple(
      fc.nat(30),
      fc.nat(2),
      fc.string({ unit: fc.constantFrom(...'0123456789.:-+TZhmsnuµ \0৪'), maxLength: 3 }),
    );
    const adapters = ['datetime', 'duration', 'nanoseconds'].map((scalar) => adapterOf(scalar));
    fc.assert(
      fc.property(seeds, fc.array(edit, { maxLength: 3 }), (seed, edits) => {
        const text = edits.reduce(
          (sofar, [at, cut, put]) => sofar.slice(0, at) + put + sofar.slice(at + cut),
          seed,
        );
        for (const { check, fromMap, toMap } of adapters) {
          const issues = check(text);
          const value = issues.length === 0 ? fromMap(text) : undefined;
          if (value === undefined)
            expect(issues).toMatchObject([{ code: expect.stringMatching(/format|range/) }]);
          else if (value instanceof Date && /^[+-]/.test(value.toISOString()))
            expect(() => toMap(value)).toThrow('0 to 9999');
          else expect(fromMap(toMap(value))).toEqual(value);
        }
      }),
      seeded(3000),
    );
  });
});

it('says when a choice only looks like the right one', () => {
  const { check } = compileAdapter({ enum: ['Zürich', 'Bern'] });
  for (const text of ['Zu\u0308rich', ' Zürich'])
    expect(check(text)[0].message).toContain('it differs from "Zürich" in spaces or Unicode form');
  expect(check('Zürih')[0].message).toContain('did you mean "Zürich"?');
});
