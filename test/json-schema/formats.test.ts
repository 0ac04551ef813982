import { compileAdapter, fromJsonSchema, toJsonSchema } from 'plugbound';
import { describe, expect, it } from 'vitest';
import { ENGINES } from '../support/engines.ts';
import { generated } from './modules.ts';

/** Model-labelled from each format's RFC. The other five formats have their files in the official suite. */
const CASES = [
  [
    'time',
    ['09:30:00Z', '09:30:00.5+01:00', '23:59:60Z', '15:59:60-08:00', '09:30:00z'],
    ['09:30:00', '24:00:00Z', '22:59:60Z', '9:30:00Z', '09:30:00+24:00', '09:30:00,5Z'],
  ],
  [
    'duration',
    ['P1DT2H', 'P2W', 'PT0S', 'P1Y2M', 'PT36H'],
    ['P', 'PT', 'P1YT', 'P1D2H', 'P1Y2W', 'PT1D', 'P2D1Y', '1h', 'P২Y'],
  ],
  [
    'hostname',
    ['example.com', '1a', 'a'.repeat(63), 'xn--zrich-kva.ch'],
    ['', '.', '-a', 'a-', 'a_b', 'a..b', 'a'.repeat(64), 'xn--X', 'zürich.ch'],
  ],
  [
    'idn-hostname',
    ['zürich.ch', '例え.テスト', 'l·l', 'straße.de'],
    ['a·l', '\u0300a', '-ü', 'a\u302eb', ''],
  ],
  ['idn-email', ['josé@zürich.ch', 'a@example.com'], ['josé', 'é@', 'a b@example.com']],
  [
    'ipv4',
    ['127.0.0.1', '0.0.0.0'],
    ['1.2.3', '256.0.0.1', '01.2.3.4', '0x7f000001', '1.2.3.4/8', '1.2.3.4\n'],
  ],
  [
    'ipv6',
    ['::', '::1', '1:2:3:4:5:6:7:8', '::ffff:1.2.3.4', '1::8'],
    ['1::2::3', '12345::', ':1', '1:2:3:4:5:6:7', 'fe80::1%eth0', '::1.2.3', ' ::1'],
  ],
  [
    'uri-reference',
    ['', '/a?b#c', '//example.com/a', 'a/b:c', 'urn:a', '#a'],
    ['\\\\host\\share', '#a\\b', 'a b', '%zz', 'é', ':a'],
  ],
  ['iri', ['http://zürich.ch/é?ü#ö', 'http://[::1]/'], ['/é', 'http://a/ b', 'http://1:2:3:4:5:6:7:8']],
  ['iri-reference', ['/é', '#ü', '//zürich.ch'], ['\\é', 'é é']],
  [
    'uri-template',
    ['/a/{id}', '{+base}{?q,page:3}{/path*}', 'plain'],
    ['/a/{id', '{}', '{a:0}', '{a b}', 'a}'],
  ],
  ['json-pointer', ['', '/', '/a~0b/~1', '/a b'], ['a', '#/a', '/~', '/~2']],
  ['relative-json-pointer', ['0', '1/a', '10#'], ['', '/a', '-1/a', '+1', '01/a', '0##']],
  ['regex', ['^a+$', '\\p{L}'], ['(', '[a', 'a**', '\\Z']],
];

const typeOf = (format) => fromJsonSchema({ format }, { formats: true });

describe.each(CASES)('the format %s', (format, good, bad) => {
  it.each(ENGINES)('is asserted by the %s, for strings only', (_, engine) => {
    const { check } = compileAdapter(typeOf(format), engine);
    expect([...good, 5, null].filter((value) => check(value).length > 0)).toEqual([]);
    expect(bad.filter((text) => check(text)[0]?.code !== 'format')).toEqual([]);
  });

  it('is asserted in a generated module, and written back', () => {
    const { inFromMap } = generated(typeOf(format));
    expect(inFromMap(good[0])).toBe(good[0]);
    expect(() => inFromMap(bad[0])).toThrow('Invalid input');
    expect(toJsonSchema(typeOf(format))).toEqual({ $schema: expect.any(String), format });
  });

  it('checks nothing unless asked to', () => {
    expect(bad.flatMap(compileAdapter(fromJsonSchema({ format })).check)).toEqual([]);
  });

  // A check that took the square of the length would run for minutes on these.
  it('ends on long text that nearly fits', () => {
    const { check } = compileAdapter(typeOf(format));
    const texts = ['1', 'a.', '%41', '{a', 'é?', '::'].map((unit) => `${unit.repeat(200_000)} (~`);
    expect(texts.map((text) => check(text)[0]?.code)).toEqual(texts.map(() => 'format'));
  });
});

it('passes over a format that the specification does not have', () => {
  expect(compileAdapter(typeOf('password')).check('')).toEqual([]);
});
