// The types themselves as source. The interpreter needs them to explain a refusal, and hosts to describe a plugin.
import { code, COMMA, join, propertyKey, type Code } from '../../../engine/compiler/code.ts';
import { childrenOf } from '../../../model/graph.ts';
import type { CustomType, Field, Json, Type } from '../../../model/types.ts';
import type { Family } from './names.ts';

const ONE_TYPE = new Set(['element', 'key', 'rest', 'base', 'contains']);
const MANY_TYPES = new Set(['prefix', 'variants', 'rules']);

interface LiteralSources {
  readonly families: ReadonlyMap<Type, Family>;
  annotation(type: Type): Code;
  /** An expression for an object with the node's two functions. */
  functionsOf(type: CustomType): Code | undefined;
}

/** The members of an object that are there, each through `spell` where that gives code, and as JSON otherwise. */
export function membersOf(object: object, spell: (key: string, value: unknown) => Code | undefined): Code[] {
  return Object.entries(object).flatMap(([key, value]: [string, unknown]) => {
    const text =
      value === undefined
        ? undefined
        : (spell(key, value) ?? (typeof value === 'function' ? undefined : code`${value as Json}`));
    return text ? [code`${propertyKey(key)}: ${text}`] : [];
  });
}

/** A block for each named type, every one after those that it needs at once. */
export function literalBlocks({ families, annotation, functionsOf }: LiteralSources): Code[][] {
  const inline = (members: Code[]): Code => code`{ ${join(members, COMMA)} }`;
  const mention = (type: Type): Code => families.get(type)?.model ?? inline(partsOf(type));
  const fieldOf = (field: Field): Code =>
    inline(membersOf(field, (key) => (key === 'type' ? mention(field.type) : undefined)));

  function partsOf(type: Type): Code[] {
    const members = membersOf(
      type.node === 'struct' ? { ...type, fields: undefined } : type,
      (key, value) => {
        if (ONE_TYPE.has(key)) return mention(value as Type);
        if (MANY_TYPES.has(key)) return code`[${join((value as Type[]).map(mention), COMMA)}]`;
        return type.node === 'ref' && key === 'resolve' ? code`() => ${mention(type.resolve())}` : undefined;
      },
    );
    const functions = type.node === 'custom' ? functionsOf(type) : undefined;
    return functions ? [...members, code`...${functions}`] : members;
  }

  const blocks: Code[][] = [];
  const written = new Set<Type>();
  function write(type: Type): void {
    if (written.has(type)) return;
    written.add(type);
    if (type.node !== 'ref') childrenOf(type).forEach(write);
    const name = families.get(type)?.model;
    if (!name) return;
    const fields =
      type.node === 'struct'
        ? [code`fields: [`, ...type.fields.map((field) => code`${fieldOf(field)},`), code`],`]
        : [];
    blocks.push([
      code`const ${name}: ${annotation(type)} = {`,
      ...partsOf(type).map((member) => code`${member},`),
      ...fields,
      code`};`,
    ]);
  }
  for (const type of families.keys()) write(type);
  return blocks;
}
