import { fromJsonSchema } from 'plugbound';
import { expect, it } from 'vitest';
import { diff } from '../diff/types.ts';

const [text, int] = [{ type: 'string' }, { type: 'integer' }];
const object = (more?) => ({ type: 'object', properties: { a: text, b: text }, ...more });
const patterned = (type) => object({ patternProperties: { '^x-': type } });
const conditional = object({ if: { required: ['a'] }, then: { required: ['b'] } });

it.each([
  [object(), conditional, 'breaking: a new or stricter rule says that it must meet a condition on "a"'],
  [
    object({ dependentRequired: { a: ['b'] } }),
    object(),
    'compatible: a rule was dropped or eased: it had to meet a condition on "a"',
  ],
  [conditional, conditional, ''],
  [patterned(text), patterned(int), 'breaking: was a string, is now an integer'],
  [patterned(text), patterned({ type: ['string', 'null'] }), 'compatible: now also takes null'],
  [object(), patterned(text), 'undecided: was any value, is now a string'],
  [
    object(),
    object({ unevaluatedProperties: false }),
    'breaking: no longer takes keys other than its fields',
  ],
  [
    { type: 'array' },
    { type: 'array', contains: int },
    'breaking: the rule for which items it must contain has changed',
  ],
  [
    text,
    { ...text, format: 'ipv4' },
    'undecided: a new or stricter rule says that it must also be an IPv4 address',
  ],
])('tells what an edit of an input means (%#)', (older, newer, expected) => {
  const [from, to] = [older, newer].map((document) => fromJsonSchema(document, { formats: true }));
  const { changes } = diff('input', from, to);
  expect(changes.map(({ severity, message }) => `${severity}: ${message}`).join('\n')).toBe(expected);
});
