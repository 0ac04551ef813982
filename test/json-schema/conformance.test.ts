import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import { compileAdapter, fromJsonSchema, PluginError, toJsonSchema } from 'plugbound';
import { beforeAll, describe, expect, it } from 'vitest';
import { reachable } from '../../src/model/graph.ts';
import { lacksConformance } from '../support/conformance.ts';
import { ENGINES } from '../support/engines.ts';
import { generated } from './modules.ts';
import { orRefusal } from './refusal.ts';
import { groupsIn, remoteDocuments, SUITES } from './suites.ts';

const passes = (convert) => (data) => !(orRefusal(() => convert(data)) instanceof PluginError);
const hasDefaults = ({ fields = [] }) => fields.some((field) => field.default !== undefined);

/** Our engines skip no case. These are the groups that Ajv gets wrong when it is handed what we wrote. */
const BEYOND_AJV = [[/Javascript object property names/, 'it passes over a property named __proto__']];

describe.skipIf(lacksConformance).each(SUITES)('the suite of $name', ({ groups, options, cases }) => {
  let loaded;
  beforeAll(() => {
    const documents = remoteDocuments();
    loaded = groups().map((group) => ({
      ...group,
      type: orRefusal(() => fromJsonSchema(group.schema, { documents, ...options })),
    }));
  });

  /** The cases on which one of the judges that are made of a type is wrong. */
  function wrongCases(judgesOf, among = loaded) {
    return among.flatMap(({ name, type, tests = [] }) => {
      if (type instanceof PluginError) return `${name}: ${type.message}`;
      const judges = judgesOf(type);
      return tests
        .filter(({ data, valid }) => judges.some((judge) => judge(data) !== valid))
        .map(({ description }) => `${name}: ${description}`);
    });
  }

  it('has all its cases', () => {
    expect(loaded.flatMap(({ tests = [] }) => tests).length).toBe(cases);
  });

  it.each(ENGINES)('gets no wrong verdict from the %s', (_, engine) => {
    const judgesOf = (type) => [
      passes(compileAdapter(type, engine).fromMap),
      passes(compileAdapter(type, { ...engine, copy: false }).fromMap),
    ];
    expect(wrongCases(judgesOf)).toEqual([]);
  });

  it.each(ENGINES)('gets none from toMap on the %s, where no default is filled in first', (_, engine) => {
    const plain = loaded.filter(({ type }) => ![...reachable([type])].some(hasDefaults));
    expect(wrongCases((type) => [passes(compileAdapter(type, engine).toMap)], plain)).toEqual([]);
  });

  it('gets none from generated modules', () => {
    expect(wrongCases((type) => [passes(generated(type).inFromMap)])).toEqual([]);
  });

  it('gets none once a type is written and read again', () => {
    const again = (type) => fromJsonSchema(toJsonSchema(type), { formats: options.formats });
    expect(wrongCases((type) => [passes(compileAdapter(again(type)).fromMap)])).toEqual([]);
  });

  it('gets none from Ajv on what is written', () => {
    const ajv = new Ajv2020({ strict: false, logger: false, ownProperties: true, code: { optimize: false } });
    if (options.formats) addFormats(ajv);
    const among = loaded.filter(({ name }) => !BEYOND_AJV.some(([names]) => names.test(name)));
    expect(wrongCases((type) => [ajv.compile(toJsonSchema(type))], among)).toEqual([]);
  });
});

describe.skipIf(lacksConformance).each(ENGINES)('the formats on the %s', (_, engine) => {
  it.each(['email', 'uuid', 'uri', 'date', 'date-time'])('assert %s as its file has it', (format) => {
    for (const { schema, tests } of groupsIn('json-schema', 'format', `${format}.json`)) {
      const { check } = compileAdapter(fromJsonSchema(schema, { formats: true }), engine);
      expect(tests.filter(({ data, valid }) => (check(data).length === 0) !== valid)).toEqual([]);
    }
  });

  it.each([
    ...['email', 'uuid', 'uri', 'date', 'date-time'].map((format) => [format, { scalar: 'string', format }]),
    ['date-time', { scalar: 'datetime' }],
  ])('agrees with the %s file on %o', (format, scalar) => {
    const { check } = compileAdapter({ node: 'scalar', ...scalar }, engine);
    // A format passes over other kinds of value, while our types also ask for a string.
    const cases = groupsIn('json-schema', 'format', `${format}.json`)
      .flatMap((group) => group.tests)
      .filter(({ data }) => typeof data === 'string');
    expect(cases.length).toBeGreaterThan(10);
    expect(cases.filter(({ data, valid }) => (check(data).length === 0) !== valid)).toEqual([]);
  });
});
