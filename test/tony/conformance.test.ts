import { readdirSync, readFileSync } from 'node:fs';
import { compileAdapter } from 'plugbound';
import { loadTony, parseTony, toTony } from 'plugbound/tony';
import { describe, expect, it } from 'vitest';
import { conformancePath, lacksConformance } from '../support/conformance.ts';
import { errorOf } from '../support/engines.ts';
import { expectVerdicts } from './support.ts';

const schemaPath = (name: string) => conformancePath('tony', 'schemas', name);
const cases = lacksConformance ? [] : JSON.parse(readFileSync(conformancePath('tony', 'cases.json'), 'utf8'));
const files = lacksConformance ? [] : readdirSync(schemaPath(''));

describe.skipIf(lacksConformance)('Tony conformance', () => {
  it.each(cases)('$name', ({ schema, valid, invalid }) => {
    expectVerdicts(parseTony(schema), valid, invalid);
    expectVerdicts(parseTony(toTony(parseTony(schema))), valid, invalid);
  });

  it.each(files.filter((name) => name !== 'people-schema.tony'))('loads %s, also as a record', (name) => {
    expect(parseTony(readFileSync(schemaPath(name), 'utf8'))).toHaveProperty('node');
    expect(compileAdapter(loadTony(schemaPath(name), { record: true })).check(5)).toHaveLength(1);
  });

  it('refuses the file with a tab, naming the line', () => {
    const file = schemaPath('people-schema.tony');
    expect(errorOf(() => loadTony(file)).issues).toMatchObject([
      { file, line: 4, column: 1, code: 'syntax' },
    ]);
  });

  it('follows a record into the file beside it', () => {
    const type = loadTony(schemaPath('dirbuild.tony'), { record: true });
    expectVerdicts(type, [{}, { sources: [{ format: 'yaml' }] }], [{ sources: [{ format: 'xml' }] }]);
  });
});
