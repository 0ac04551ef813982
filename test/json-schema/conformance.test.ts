import { readdirSync, readFileSync } from 'node:fs';
import { compileAdapter, fromJsonSchema, PluginError, toJsonSchema } from 'plugbound';
import { describe, expect, it } from 'vitest';
import { conformancePath, lacksConformance } from '../support/conformance.ts';
import { ENGINES } from '../support/engines.ts';
import { orRefusal } from './refusal.ts';

const groupsIn = (...path: string[]) =>
  JSON.parse(readFileSync(conformancePath('json-schema', ...path), 'utf8'));

/** Runs the suite, with `load` making a judge of each schema that is not refused. */
function runSuite(load) {
  const tally = { cases: 0, loaded: 0, wrong: [] };
  for (const file of readdirSync(conformancePath('json-schema', 'draft2020-12'))) {
    for (const group of groupsIn('draft2020-12', file)) {
      tally.cases += group.tests.length;
      const type = orRefusal(() => fromJsonSchema(group.schema));
      if (type instanceof PluginError) continue;
      const convert = load(type);
      for (const { data, valid, description } of group.tests) {
        tally.loaded++;
        const isTaken = !(orRefusal(() => convert(data)) instanceof PluginError);
        if (isTaken !== valid) tally.wrong.push(`${file}: ${group.description}: ${description}`);
      }
    }
  }
  return tally;
}

describe.skipIf(lacksConformance).each(ENGINES)('the JSON Schema Test Suite on the %s', (_, engine) => {
  it.each([
    ['fromMap', (type) => compileAdapter(type, engine).fromMap],
    ['toMap', (type) => compileAdapter(type, engine).toMap],
    [
      'a type that is written and read again',
      (type) => compileAdapter(fromJsonSchema(toJsonSchema(type)), engine).fromMap,
    ],
  ])('gets no wrong verdict from %s', (_, load) => {
    expect(runSuite(load)).toEqual({ cases: 1299, loaded: 799, wrong: [] });
  });

  it.each([
    ...['email', 'uuid', 'uri', 'date', 'date-time'].map((format) => [format, { scalar: 'string', format }]),
    ['date-time', { scalar: 'datetime' }],
  ])('agrees with the %s file on %o', (format, scalar) => {
    const { check } = compileAdapter({ node: 'scalar', ...scalar }, engine);
    // A format passes over other kinds of value, while our types also ask for a string.
    const cases = groupsIn('format', `${format}.json`)
      .flatMap((group) => group.tests)
      .filter(({ data }) => typeof data === 'string');
    expect(cases.length).toBeGreaterThan(10);
    expect(cases.filter(({ data, valid }) => (check(data).length === 0) !== valid)).toEqual([]);
  });
});
