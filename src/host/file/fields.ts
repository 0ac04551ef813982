// The kinds of value in a host file. Each knows how it is read, and its JSON Schema for editors.
import type { Spot } from '../../formats/schema-file/read/spot.ts';
import { listWords } from '../../model/describe.ts';
import { describeValue, quote, type Path } from '../../model/issue.ts';
import { didYouMean } from '../../model/suggest.ts';
import type { GivenConfig } from '../../node/given-config.ts';
import { isRecord, type Members } from '../../values/objects.ts';
import { isWord } from './quiet-source.ts';
import { usesVariables, type Variables } from './variables.ts';

export interface Field<Value = unknown> {
  readonly schema: Members;
  /** Reports what is wrong to the spot's source, after which the result means nothing. */
  read(spot: Spot, variables: Variables): Value;
}

export type Fields = Readonly<Record<string, Field>>;

export type ValuesOf<Of extends Fields> = { readonly [Key in keyof Of]?: ReturnType<Of[Key]['read']> };

export function refuse(spot: Spot, expected: string): void {
  const { value } = spot;
  const isNumber = typeof value === 'number' || typeof value === 'bigint';
  spot.report(`expected ${expected}, received ${isNumber ? 'a number' : describeValue(value)}`, expected);
}

export const described = <Value>(description: string, field: Field<Value>): Field<Value> => ({
  ...field,
  schema: { description, ...field.schema },
});

/** A number or a boolean counts as it is spelled, so that `1.10` stays `1.10`. */
function textField(how: 'expand' | 'expandPath' | 'expandSecret', mayBeEmpty = false): Field<string> {
  return {
    schema: { type: ['string', 'number', 'boolean'], ...(!mayBeEmpty && { minLength: 1 }) },
    read(spot, variables) {
      const { value } = spot;
      if (typeof value === 'object' || value === undefined) return (refuse(spot, 'text'), '');
      if (value === '' && !mayBeEmpty) refuse(spot, 'text');
      return variables[how](spot);
    },
  };
}

export const text = textField('expand');
export const anyText = textField('expand', true);
export const path = textField('expandPath');
export const secret = textField('expandSecret', true);

export const flag: Field<boolean> = {
  schema: { type: 'boolean' },
  read: (spot) => (typeof spot.value === 'boolean' ? spot.value : (refuse(spot, 'true or false'), false)),
};

const MAX_COUNT = 2 ** 31 - 1;

export function count(least = 1): Field<number> {
  return {
    schema: {
      anyOf: [
        { type: 'integer', minimum: least, maximum: MAX_COUNT },
        { type: 'string', pattern: '\\$\\{' },
      ],
    },
    read(spot, variables) {
      const unset = variables.unset.length;
      const isVariable = typeof spot.value === 'string' && usesVariables(spot.value);
      const digits = isVariable ? variables.expandPath(spot) : '';
      const value = /^\d+$/.test(digits) ? Number(digits) : spot.value;
      const fits = Number.isInteger(value) && Number(value) >= least && Number(value) <= MAX_COUNT;
      if (!fits && variables.unset.length === unset)
        refuse(spot, `a whole number from ${least} to ${MAX_COUNT}`);
      return Number(value);
    },
  };
}

export function oneOf<Word extends string>(words: readonly Word[]): Field<Word> {
  return {
    schema: { enum: words },
    read(spot) {
      const expected = listWords(words.map(quote), 'or');
      if (!words.includes(spot.value as Word))
        spot.report(`expected ${expected}${didYouMean(spot.text, words)}`);
      return spot.value as Word;
    },
  };
}

/** One item alone stands for a list of it. */
export function listOf<Value>({ schema, read }: Field<Value>): Field<Value[]> {
  return {
    schema: { anyOf: [schema, { type: 'array', items: schema }] },
    read: (spot, variables) => spot.items.map((item) => read(item, variables)),
  };
}

function keysOf(spot: Spot): string[] {
  return isRecord(spot.value) ? Object.keys(spot.value) : (refuse(spot, 'a mapping'), []);
}

export function mapOf<Value>({ schema, read }: Field<Value>): Field<Record<string, Value>> {
  return {
    schema: { type: 'object', additionalProperties: schema },
    read: (spot, variables) =>
      Object.fromEntries(keysOf(spot).map((key) => [key, read(spot.at(key), variables)])),
  };
}

export function refuseKey(spot: Spot, key: string, known: readonly string[]): void {
  const hint = didYouMean(key, known) || `; expected ${listWords(known, 'or')}`;
  spot.at(key).reportKey(`unknown key${isWord(key) ? ` ${quote(key)}` : ''}${hint}`);
}

export function struct<Of extends Fields>(fields: Of, required: readonly string[] = []): Field<ValuesOf<Of>> {
  const properties = Object.fromEntries(Object.entries(fields).map(([key, { schema }]) => [key, schema]));
  return {
    schema: {
      type: 'object',
      properties,
      ...(required.length > 0 && { required }),
      additionalProperties: false,
    },
    read(spot, variables) {
      const values: Members = {};
      const keys = keysOf(spot);
      for (const key of keys) {
        if (Object.hasOwn(fields, key)) values[key] = fields[key]?.read(spot.at(key), variables);
        else refuseKey(spot, key, Object.keys(fields));
      }
      for (const key of isRecord(spot.value) ? required : [])
        if (!keys.includes(key)) spot.report(`${quote(key)} is missing`);
      return values as ValuesOf<Of>;
    },
  };
}

/** Any value, whose type only its plugin knows. */
export const config: Field<GivenConfig> = {
  schema: {},
  read(root, variables) {
    const fromVariables: Path[] = [];
    function copy(spot: Spot, at: Path): unknown {
      const { value } = spot;
      if (Array.isArray(value)) return spot.items.map((item, index) => copy(item, [...at, index]));
      if (isRecord(value))
        return Object.fromEntries(Object.keys(value).map((key) => [key, copy(spot.at(key), [...at, key])]));
      if (value === null || typeof value === 'boolean') return value;
      const expanded = variables.expandSecret(spot);
      if (typeof value !== 'string') return (variables.secrets.add(String(value)), value);
      if (usesVariables(value)) fromVariables.push(at);
      return expanded;
    }
    return { value: copy(root, []) ?? undefined, fromVariables };
  },
};
