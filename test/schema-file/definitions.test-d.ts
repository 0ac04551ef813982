import { compileAdapter, definePlugin, PluginRegistry, type TypeSource, type ValueOf } from 'plugbound';
import { describe, expectTypeOf, it } from 'vitest';
import { parseSchema } from '../../src/formats/schema-file/index.ts';
import type {
  DefinitionMap,
  DefinitionValue,
  TypeDefinition,
} from '../../src/formats/schema-file/read/definition.ts';
import type { CamelCase } from '../../src/formats/schema-file/read/definition-names.ts';

describe('type text', () => {
  it('gives the plugin its side', () => {
    expectTypeOf<DefinitionValue<'int[]'>>().toEqualTypeOf<number[]>();
    expectTypeOf<DefinitionValue<'(string | null)[][]'>>().toEqualTypeOf<(string | null)[][]>();
    expectTypeOf<DefinitionValue<'\'a|b\' | "c" | -1.5 | true'>>().toEqualTypeOf<'a|b' | 'c' | -1.5 | true>();
    expectTypeOf<DefinitionValue<'[string, int64 | null]'>>().toEqualTypeOf<[string, bigint | null]>();
    expectTypeOf<DefinitionValue<'Record<string, Array<datetime>>'>>().toEqualTypeOf<
      Record<string, Date[]>
    >();
    expectTypeOf<DefinitionValue<"Record<'a' | 'b', bool>">>().toEqualTypeOf<{ a?: boolean; b?: boolean }>();
    expectTypeOf<DefinitionValue<'map[int][]*string'>>().toEqualTypeOf<Record<string, (string | null)[]>>();
    expectTypeOf<DefinitionValue<'[]byte'>>().toEqualTypeOf<Uint8Array>();
    expectTypeOf<DefinitionValue<'[]interface{}'>>().toEqualTypeOf<unknown[]>();
  });

  it('gives the caller the map side', () => {
    expectTypeOf<DefinitionMap<'[time.Time, bytes, int64]'>>().toEqualTypeOf<
      [string, string, number | string]
    >();
  });

  it('is unknown where the compiler cannot read it', () => {
    expectTypeOf<DefinitionValue<string>>().toBeUnknown();
    expectTypeOf<DefinitionValue<'int['>>().toBeUnknown();
    expectTypeOf<DefinitionValue<"'it\\'s'">>().toBeUnknown();
    expectTypeOf<DefinitionValue<TypeDefinition>>().toBeUnknown();
    expectTypeOf<DefinitionValue<{ fields: { name: string; type: string }[] }>>().toBeUnknown();
    expectTypeOf<DefinitionMap<{ fields: { name: string; type: string }[] }>>().toBeUnknown();
    expectTypeOf<DefinitionValue<{ kind: string; element: 'int' }>>().toBeUnknown();
    expectTypeOf<ValueOf<TypeSource>>().toBeUnknown();
  });
});

describe('a definition', () => {
  it('names fields as the reader does', () => {
    expectTypeOf<
      CamelCase<'UserID' | 'ID' | 'HTTPServer' | 'UserIDs' | 'MAX_SIZE' | 'page_Size' | 'A'>
    >().toEqualTypeOf<'userId' | 'id' | 'httpServer' | 'userIds' | 'maxSize' | 'page_Size' | 'a'>();
  });

  it('types both sides of a plugin', async () => {
    const handle = new PluginRegistry().register(
      {
        name: 'orders',
        input: {
          fields: [
            { name: 'UserID', json: 'user_id,omitempty', type: 'int64', required: true },
            { name: 'Since', type: { kind: 'pointer', element: { kind: 'primitive', type: 'time.Time' } } },
            { name: 'order', type: 'string', enum: ['asc', 'desc'], default: 'asc' },
            { name: 'wait', type: 'time.Duration', enum: [1000] },
            { name: 'SKU', property: 'SKU', type: { key: 'string', element: { element: 'int' } } },
          ],
        },
        output: { fields: [{ name: 'Total', type: 'int', required: true }] },
      },
      (input) => {
        expectTypeOf(input).toEqualTypeOf<{
          userId: bigint;
          since?: Date | null;
          order: 'asc' | 'desc';
          wait?: number;
          SKU?: Record<string, number[]>;
        }>();
        return { total: 1 };
      },
    );
    expectTypeOf(await handle.invoke({ user_id: '7', since: null })).toEqualTypeOf<{ total: number }>();
    // @ts-expect-error The map's key is user_id.
    await handle.invoke({ userId: 7 });
    // @ts-expect-error Not one of the listed values.
    await handle.invoke({ user_id: 7, order: 'up' });
  });

  it('narrows a tagged union, and reads tuples and open structs', () => {
    const { fromMap } = compileAdapter({
      tag: 'kind',
      variants: [
        {
          fields: [
            { name: 'kind', type: "'a'", required: true },
            { name: 'at', type: { items: ['int'], element: 'string' }, required: true },
          ],
        },
        { fields: [{ name: 'kind', enum: ['b'], required: true }] },
      ],
    });
    expectTypeOf(fromMap({})).toEqualTypeOf<{ kind: 'a'; at: [number, ...string[]] } | { kind: 'b' }>();
    expectTypeOf(compileAdapter({ rest: 'int' }).fromMap({})).toEqualTypeOf<Record<string, number>>();
  });

  it('refuses a wrong result', () => {
    // @ts-expect-error The output is a list of numbers.
    definePlugin({ name: 'x', input: 'string', output: 'int[]' }, (text) => [text]);
  });

  it('passes through generic code', () => {
    const read = <const Definition extends TypeDefinition>(type: Definition, map: unknown) =>
      compileAdapter(type).fromMap(map);
    expectTypeOf(read('int | null', 1)).toEqualTypeOf<number | null>();
  });
});

it('lets the caller of parseSchema name the types', () => {
  definePlugin(parseSchema<{ a: number }, { b: string }>(''), (input) => ({ b: input.a.toFixed() }));
  // @ts-expect-error b is a string.
  definePlugin(parseSchema<{ a: number }, { b: string }>(''), (input) => ({ b: input.a }));
});
