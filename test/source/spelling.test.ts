import { expect, it } from 'vitest';
import { readTypes, show } from './support.ts';

it.each([
  ['Email | undefined', 'Email'],
  ['undefined | Email[]', '[Email]'],
  ['Record<string, Email> | undefined', '{[string]: Email}'],
  ['Maybe<Email>', 'Email'],
  ['One | undefined', 'One'],
  ['NonNullable<Email | null> | undefined', 'Email'],
  ['Email | null | undefined', 'Email|null'],
  ['Email | string | undefined', 'string'],
  ["{ [Key in 'to']: Email } | undefined", '{to: Email}'],
])('keeps the name, and so the tags, of what is written as %s', (written, expected) => {
  const { A } =
    readTypes(`/** @format email */ type Email = string; enum One { Only } type Maybe<T> = T | undefined;
      /** @schemagen */ export interface A { a: ${written} }`);
  expect(show(A!)).toBe(`{a?: ${expected}}`);
});
