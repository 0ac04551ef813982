import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { expect, it } from 'vitest';
import { node, USER_ENV } from '../support/cli.ts';

const START = join('examples', 'start.ts');
const programs = readdirSync('examples')
  .map((name) => (name.endsWith('.ts') ? join('examples', name) : join('examples', name, 'main.ts')))
  .filter((file) => existsSync(file) && file !== START);

const run = (file) => node(['--import', 'tsx', file], { env: USER_ENV });

it.each(programs)('runs %s', (file) => {
  expect(run(file)).toMatchObject({ status: 0, stdout: expect.stringMatching(/\S/) });
});

it('shows the Markdown checker, a result, the version that answered and a refused input on `npm start`', () => {
  const { stdout, status } = run(START);
  expect(status).toBe(0);
  for (const part of [
    'sample.md:3  there is no #timing  (broken-links)',
    'sample.md:3  "the" is repeated  (repeated-words)',
    'sample.md:5  a heading of level 3 follows one of level 1  (heading-order)',
    'sample.md:7  92 characters, where 80 are allowed  (line-length)',
    'sample.md:14  there is no coffee.md  (broken-links)',
    '(duplicate-headings)',
    '(bare-urls)',
    '(heading-stops)\n8 problems',
    '1 + 2 = 3',
    'search@1.0.0 answered',
    'next_page: 2',
    'INVALID_INPUT',
    'did you mean "divide"?',
    'b: missing',
  ])
    expect(stdout).toContain(part);
});

it('has no `any` and no cast in an example', () => {
  const found = [];
  for (const name of readdirSync('examples', { recursive: true }).filter((file) => file.endsWith('.ts'))) {
    const visit = (part) => {
      const isCast =
        (ts.isAsExpression(part) && !ts.isConstTypeReference(part.type)) ||
        ts.isTypeAssertionExpression(part) ||
        ts.isNonNullExpression(part);
      if (isCast || part.kind === ts.SyntaxKind.AnyKeyword) found.push(`${name}: ${part.getText()}`);
      ts.forEachChild(part, visit);
    };
    visit(
      ts.createSourceFile(name, readFileSync(join('examples', name), 'utf8'), ts.ScriptTarget.Latest, true),
    );
  }
  expect(found).toEqual([]);
});
