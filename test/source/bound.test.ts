import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { extractSchemas } from '../../src/entries/source.ts';
import { problemsOf, project } from './support.ts';

const AT = '2026-01-31T10:00:00.000Z';

describe('@schema', () => {
  const schema = `name: signup
input:
  fields:
    - { name: UserID, json: user_id, type: int32, min: 1, required: true }
    - { name: plan, type: string, enum: [free, paid], default: free }
    - { name: at, type: datetime, required: true }
    - { name: tags, type: 'string[]', maxItems: 2 }
output:
  fields: [{ name: ok, type: bool, required: true }]
`;

  it("accepts a type that holds the schema's values, and checks by the schema's rules", async () => {
    const folder = project({
      'kept/signup.yaml': schema,
      'point.tony': 'signature: {name: point}\naccept:\n  x: .[int]\n  y: .[int]',
      'a.ts': `
        /** @schema signup */ export interface Signup { userId: number; plan: string; at: Date; tags?: string[] }
        /** @schema signup output */ export interface Answer { ok: boolean }
        /** @schema point */ export interface Point { x: number; y: number }
        /** @schemagen pair */ export interface Pair { a: Point }
        /** @schema pair */ export interface Twin { a: { x: number; y: number } }`,
    });
    const { types } = await extractSchemas(folder, { schemaFolders: [join(folder, 'kept')] });
    expect(types.filter(({ isBound }) => isBound)).toHaveLength(4);
    const { signupFromMap, pointFromMap } = await import(join(folder, 'schemas.gen.ts'));
    expect(signupFromMap({ user_id: 1, at: AT })).toEqual({
      userId: 1,
      plan: 'free',
      at: new Date(AT),
    });
    expect(() => signupFromMap({ user_id: 0, at: AT })).toThrow(/user_id.*at least 1/);
    expect(() => pointFromMap({ x: 0.5, y: 1 })).toThrow(/x/);
  });

  it.each(['yaml', 'tony'] as const)('finds a schema in the %s bundle of an earlier run', async (format) => {
    const folder = project({ 'a.ts': '/** @schemagen a.b */ export interface A { n: number }' });
    await extractSchemas(folder, { bundle: true, format });
    writeFileSync(join(folder, 'a.ts'), '/** @schema a.b */ export interface A { n: string }');
    expect(await problemsOf(() => extractSchemas(folder))).toEqual([
      expect.stringMatching(/^a.ts:1 A.n: differs from/),
    ]);
  });

  it('reports each disagreement at its line', async () => {
    const lines = [
      '/** @schema signup */ export interface Signup {',
      "plan: 'free';",
      'at: number;',
      'tags: string[];',
      'extra?: 1 }',
      '/** @schema singup */ export interface Lost {}',
      '/** @schema signup nothing */ export interface Part {}',
    ];
    const folder = project({ 'signup.yaml': schema, 'a.ts': lines.join('\n') });
    expect(await problemsOf(() => extractSchemas(folder))).toEqual(
      [
        '1 Signup.user_id',
        '2 Signup.plan',
        '3 Signup.at',
        '4 Signup.tags',
        '5 Signup.extra',
        '6 .*did you mean "signup"',
        '7 .*"nothing"',
      ].map((start) => expect.stringMatching(`^a.ts:${start}`)),
    );
  });
});
