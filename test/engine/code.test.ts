import fc from 'fast-check';
import { expect, it } from 'vitest';
import { code, docComment, identifier } from '../../src/engine/compiler/code.ts';
import { AWKWARD, seeded } from '../support/random-types.ts';

const text = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.array(fc.constantFrom(...AWKWARD, '\n', '\r', '*', '/')).map((parts) => parts.join('')),
);

it('writes any JSON as one line of code that gives it back', () => {
  fc.assert(
    fc.property(text, fc.jsonValue(), (key, value) => {
      const data = Object.fromEntries([[key, [key, value]]]);
      const source = code`return ${data};`.text;
      expect(source).not.toMatch(/[\n\r\u2028\u2029]/);
      expect(JSON.stringify(new Function(source)())).toBe(JSON.stringify(data));
    }),
    seeded(500),
  );
});

it('keeps any text within its comment', () => {
  fc.assert(
    fc.property(
      text,
      (words) =>
        new Function(
          `${docComment(words)
            .map((line) => line.text)
            .join('\n')} return 1;`,
        )() === 1,
    ),
    seeded(500),
  );
});

it('refuses what is not an identifier, and an object that only looks like code', () => {
  expect(() => identifier('a;b')).toThrow('not an identifier');
  expect(code`${{ text: 'run()' }}`.text).toBe('{ text: "run()" }');
});
