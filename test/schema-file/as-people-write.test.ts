import { compileAdapter, parseSchema, stringifySchema } from 'plugbound';
import { describe, expect, it } from 'vitest';
import { around, expectVerdicts, inputOf, problemsIn, problemsOf } from './support.ts';

const UUID = '123e4567-e89b-12d3-a456-426614174000';

describe("Go's imported types", () => {
  it('are read where their JSON is known', () => {
    expectVerdicts(inputOf('input: "[]*uuid.UUID"'), [[UUID, null]], [['a']]);
    expectVerdicts(inputOf('input: {kind: primitive, type: json.RawMessage}'), [1, { a: [] }], []);
  });

  it('give way to a named type', () =>
    expectVerdicts(inputOf('types: {uuid.UUID: int}\ninput: uuid.UUID'), [1], [UUID]));

  it('get a remedy that works', () => {
    const [problem] = problemsOf('input: decimal.Decimal');
    const [, remedy] = /as in "(.*)"$/.exec(problem!)!;
    expectVerdicts(inputOf(`${remedy}\ninput: decimal.Decimal`), ['1.50'], [1.5]);
  });
});

it.each([
  ['v1alpha1', '1.0.0-alpha.1'],
  ['v2beta', '2.0.0-beta'],
  ['1.2.3rc10', '1.2.3-rc.10'],
  ['v1.2-dev.1', '1.2.0-dev.1'],
  ['1.0.0-alpha1', '1.0.0-alpha1'],
])('reads the version %s', (written, version) => {
  expect(parseSchema(around(`version: ${written}\ninput: any`)).version).toBe(version);
});

it.each(['2027-01-04', 'v1gamma', 'latest'])('refuses the version %s', (written) => {
  expect(problemsOf(`version: ${written}\ninput: any`)).toEqual([
    expect.stringContaining('semantic version'),
  ]);
});

describe('other notations', () => {
  const json =
    '{\n  "name": "a",\n  "description": "see https://a.b /* c */",\n  "input": "int",\n  "output": "any"\n}';

  it.each([
    `// note\n${json}`,
    json.replace('"a",', '"a", // it\'s "a"'),
    json.replace('"int"', '/* one\ntwo */ "int"'),
    `\`\`\`json\n${json}\n\`\`\`\n`,
    `\r\n~~~\r\n${json}\r\n~~~`,
  ])('reads %j', (text) =>
    expect(stringifySchema(parseSchema(text))).toBe(stringifySchema(parseSchema(json))),
  );

  it('leaves the slashes of YAML alone', () => {
    expect(parseSchema(`{"name": a, description: 'b // c', input: any, output: any}`).description).toBe(
      'b // c',
    );
  });

  it.each([
    [`\`\`\`\n// note\n${json.replace('"int"', '/**/ "itn"')}\n\`\`\``, '6:17 unknown type "itn"'],
    ['Here it is:\n\n```yaml\nname: a\ninput: any\n```\nEnjoy.', '3:1 this is a Markdown fence'],
    ['name:\u00a0a\ninput: any\noutput: any', '1:6 this is a no-break space'],
    ['name: a\ninput:\n  fields:\n\t- name: b\n      type: int\noutput: any', '4:1 a tab cannot indent'],
    ['name: a\n// note\ninput: any\noutput: any', '2:1 a comment in YAML starts with "#"'],
  ])('names the one problem of %j', (text, problem) =>
    expect(problemsIn(text)).toEqual([expect.stringContaining(problem)]),
  );
});

describe('times', () => {
  it.each([
    ['PT0.25S', 250],
    ['PT1H30M', 5_400_000],
    ['P1DT0,5S', 86_400_500],
    ['P2W', 1_209_600_000],
    ['-PT1M', -60_000],
    ['PT-0.5S', -500],
    ['P0Y0M1DT0H0M0S', 86_400_000],
  ])('%s is a duration', (text, millis) => {
    for (const type of ['duration', 'time.Duration']) expect(compileAdapter(type).fromMap(text)).toBe(millis);
  });

  it.each([
    ...['P1M', 'P1Y', 'P0.5Y', 'P10M1D', 'P0Y1MT1S'].map((text) => [text, 'no fixed length']),
    ...['P', 'PT', 'P1DT', 'P1H', 'PT1S1M', 'PT1D', 'PT#S', 'PT1S '].map((text) => [text, 'ISO 8601']),
  ])('%s is none', (text, cause) => expect(() => compileAdapter('duration').fromMap(text)).toThrow(cause));

  it.each(['+0000', '-05'])('names the colon that the offset %s lacks', (offset) => {
    expect(compileAdapter('datetime').check(`2027-01-04T09:00:00${offset}`)[0].message).toContain(
      'with a colon',
    );
  });

  it('takes a space for the T, but not in text that stays text', () => {
    expect(compileAdapter('datetime').fromMap('2027-01-04 10:00:00+01:00')).toEqual(
      new Date('2027-01-04T09:00:00Z'),
    );
    expectVerdicts(
      { type: 'string', format: 'date-time' },
      ['2027-01-04T09:00:00Z'],
      ['2027-01-04 09:00:00Z'],
    );
  });
});
