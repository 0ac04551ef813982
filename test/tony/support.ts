import { compileAdapter, type Type } from 'plugbound';
import { parseTony, type TonyOptions } from 'plugbound/tony';
import { expect } from 'vitest';
import { compile } from '../../src/engine/compiler/compile.ts';
import { DEFAULTS } from '../../src/engine/options.ts';
import { INVALID } from '../../src/engine/outcome.ts';
import { errorOf } from '../support/engines.ts';

/** A schema, with values that it takes and values that it refuses. */
export type Case = [name: string, schema: string, valid: unknown[], invalid: unknown[]];

/** Holds each engine to the verdicts. The compiler runs bare, or the interpreter would cover for its refusals. */
export function expectVerdicts(type: Type, valid: unknown[], invalid: unknown[]) {
  const { check } = compileAdapter(type, { codegen: false });
  const compiled = compile(type, 'fromMap', DEFAULTS, () => INVALID)!;
  for (const accepts of [(value) => check(value).length === 0, (value) => compiled(value) !== INVALID]) {
    expect({ refused: valid.filter((value) => !accepts(value)), accepted: invalid.filter(accepts) }).toEqual({
      refused: [],
      accepted: [],
    });
  }
}

export function runCase(_: string, schema: string, valid: unknown[], invalid: unknown[]) {
  expectVerdicts(parseTony(schema), valid, invalid);
}

/** The one issue for which a schema is refused. */
export function refusalOf(schema: string, options?: TonyOptions) {
  const error = errorOf(() => parseTony(schema, options));
  expect(error.code).toBe('INVALID_SCHEMA');
  expect(error.issues).toHaveLength(1);
  return error.issues[0]!;
}
