// Each schema file holds all the types that it needs, so one type may stand in hundreds. Its text is made once:
// for the tree of 500 types in bench/extract.js that takes about 0.25 s of CPU time, and `stringifySchema` on each 3 s.
import { PluginError } from '../model/error.ts';
import { formatPath } from '../model/issue.ts';
import type { Schema } from '../model/meta.ts';
import type { Type } from '../model/types.ts';
import { ANY } from '../model/common.ts';
import { writeSchemaData, type AcceptWriter } from '../formats/schema-file/write/index.ts';
import { toYaml } from '../formats/schema-file/write/yaml.ts';
import { Names } from '../formats/schema-file/write/names.ts';
import { mapping } from '../formats/schema-file/write/text.ts';
import { TypeWriter } from '../formats/schema-file/write/types.ts';
import { quickYaml } from './quick-yaml.ts';

const accept: AcceptWriter = (_, path) => {
  throw new PluginError('INVALID_SCHEMA', `${formatPath(path)}: a schema file cannot say this rule`);
};

const writeWhole = (schema: Schema): string => toYaml(writeSchemaData(schema, accept));

/** Notes which names a piece of text uses. */
class MentionedNames extends Names {
  mentioned: Type[] = [];
  readonly renamed = new Set<Type>();

  override of(type: Type, wanted: string): string {
    const name = super.of(type, wanted);
    this.mentioned.push(type);
    if (name !== wanted) this.renamed.add(type);
    return name;
  }
}

/** Gives what `stringifySchema` does, for schemas whose input and output are the same one of these named types. */
export function yamlWriter(roots: readonly Type[]): (schema: Schema) => string {
  const names = new MentionedNames({
    name: '',
    version: '',
    input: { node: 'union', variants: roots },
    output: ANY,
  });
  const writer = new TypeWriter({ names, long: false, accept });
  const pieces = new Map<Type, { text: string; mentioned: Type[] }>();
  function pieceOf(type: Type): { text: string; mentioned: Type[] } {
    let piece = pieces.get(type);
    if (!piece) {
      const name = names.byType.get(type) ?? '';
      const mentioned = (names.mentioned = []);
      const text = quickYaml({ [name]: writer.define(type, ['types', name]) }, '  ');
      pieces.set(type, (piece = { text, mentioned }));
    }
    return piece;
  }

  return (schema) => {
    const mentioned: Type[] = (names.mentioned = []);
    const root = writer.write(schema.input, ['input']);
    const needed = new Set(mentioned);
    let definitions = '';
    for (const type of needed) {
      // A name that is taken elsewhere in the project may be free in this file.
      if (names.renamed.has(type)) return writeWhole(schema);
      const piece = pieceOf(type);
      definitions += piece.text;
      for (const other of piece.mentioned) needed.add(other);
    }
    const { name, version, description } = schema;
    const head = quickYaml(mapping({ name, version, description }), '');
    return `${head}types:\n${definitions}${quickYaml({ input: root, output: root }, '')}`;
  };
}

/** What a schema is called under `types`, where a name holds no `-` or `.`. */
export const bundledName = (name: string): string => name.replace(/[-.]/g, '_');

/** A schema file is one document, so several schemas become its named types. */
export function writeYamlBundle(schemas: readonly Schema[]): string {
  const types = Object.fromEntries(
    schemas.map(({ name, input }) => [bundledName(name), input.node === 'ref' ? input.resolve() : input]),
  );
  const bundle: Schema = { name: 'schemas', version: '0.0.0', types, input: ANY, output: ANY };
  return writeWhole(bundle);
}
