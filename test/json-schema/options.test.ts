import { compileAdapter, fromJsonSchema } from 'plugbound';
import { describe, expect, it } from 'vitest';
import { errorOf } from '../support/engines.ts';

const DRAFT_7 = 'http://json-schema.org/draft-07/schema#';

function verdicts(document, options, ...maps) {
  const { check } = compileAdapter(fromJsonSchema(document, options));
  return maps.map((map) => check(map).length === 0);
}

describe('dialect', () => {
  it.each([
    ['draft-04', true],
    ['draft-06', true],
    ['draft-07', true],
    ['openapi-3.0', true],
    ['2019-09', false],
    ['2020-12', false],
  ])('%s says whether a $ref hides the rules beside it', (dialect, hides) => {
    const document = { $ref: '#/definitions/n', maximum: 1, definitions: { n: { type: 'number' } } };
    expect(verdicts(document, { dialect }, 5, 'a')).toEqual([hides, false]);
  });

  it('gives way to $schema', () => {
    const document = { $schema: DRAFT_7, type: 'string', nullable: true };
    expect(verdicts(document, { dialect: 'openapi-3.0' }, null)).toEqual([false]);
  });

  it.each([undefined, 'openapi-3.0'])('%s takes nullable and boolean bounds', (dialect) => {
    const bounds = { minimum: 0, exclusiveMinimum: true, maximum: 2, exclusiveMaximum: false };
    expect(verdicts({ type: 'number', nullable: true, ...bounds }, { dialect }, null, 0, 2, 3)).toEqual([
      true,
      false,
      true,
      false,
    ]);
    expect(verdicts({ type: 'string', nullable: true, enum: ['a'] }, { dialect }, null)).toEqual([false]);
  });

  it('2020-12, once stated, has neither', () => {
    const options = { dialect: '2020-12' };
    expect(verdicts({ type: 'string', nullable: true }, options, null)).toEqual([false]);
    expect(errorOf(() => fromJsonSchema({ exclusiveMinimum: true }, options)).issues).toMatchObject([
      { path: ['exclusiveMinimum'] },
    ]);
  });
});

describe('documents', () => {
  it('resolves each reference against the document that holds it', () => {
    const documents = new Map([
      ['parts/list.json', { items: { $ref: 'item.json#/$defs/id' } }],
      ['parts/item.json', { $defs: { id: { type: 'integer' } } }],
    ]);
    expect(verdicts({ $ref: 'parts/list.json' }, { documents }, [1], ['a'])).toEqual([true, false]);
  });

  it('finds a document by its $id', () => {
    const documents = { 'copy.json': { $id: 'https://example.com/id', type: 'integer' } };
    expect(verdicts({ $ref: 'https://example.com/id' }, { documents }, 1, 'a')).toEqual([true, false]);
  });

  it('names the document that has a problem, and the remedy for one that is missing', () => {
    const read = (documents) => errorOf(() => fromJsonSchema({ $ref: 'a.json' }, { documents }));
    expect(read({ 'a.json': { minimum: '1' } }).issues).toMatchObject([
      { file: 'a.json', path: ['minimum'] },
    ]);
    expect(read({}).message).toContain('give it in the option "documents"');
  });
});

it.each([
  [{ dialect: 'draft7' }, '"draft-07"'],
  [{ format: true }, 'did you mean "formats"'],
  [{ formats: 'yes' }, 'a boolean'],
  [{ documents: [] }, 'an object or a Map'],
])('refuses the options %j', (options, words) => {
  expect(errorOf(() => fromJsonSchema({}, options)).message).toContain(words);
});

it.each(['order.schema.json', '{"type":"object"}'])('says that the text %s must be parsed first', (text) => {
  expect(() => fromJsonSchema(text)).toThrow('pass the parsed document');
});
