import { compileAdapter, parseSchema, type TypeSource } from 'plugbound';
import { expect } from 'vitest';
import { errorOf } from '../support/engines.ts';

/** A schema around some lines, which start on line 1. */
export const around = (lines: string) => `${lines}\nname: test\noutput: any\n`;

export const inputOf = (lines: string) => parseSchema(around(lines)).input;

/** `line:column message` for each problem of a whole text. */
export function problemsIn(text: string) {
  const error = errorOf(() => parseSchema(text));
  expect(error.code).toBe('INVALID_SCHEMA');
  return error.issues.map(({ line, column, message }) => `${line}:${column} ${message}`);
}

export const problemsOf = (lines: string) => problemsIn(around(lines));

export function expectVerdicts(type: TypeSource, valid: unknown[], invalid: unknown[]) {
  const { check } = compileAdapter(type);
  expect(valid.flatMap(check)).toEqual([]);
  expect(invalid.filter((map) => check(map).length === 0)).toEqual([]);
}
