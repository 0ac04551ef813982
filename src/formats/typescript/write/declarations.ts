import { code, COMMA, docComment, join, propertyKey, type Code } from '../../../engine/compiler/code.ts';
import { isNever } from '../../../model/common.ts';
import type { CustomType, Field, ListType, ScalarName, StructType, Type } from '../../../model/types.ts';
import type { Family } from './names.ts';

type Side = 'value' | 'map';

const TEXT = code`string`;
const NUMBER = code`number`;
const NUMBER_OR_TEXT = code`number | string`;
const BAR = code` | `;

const SCALARS: Readonly<Partial<Record<ScalarName, Record<Side, Code>>>> = {
  string: { value: TEXT, map: TEXT },
  bool: { value: code`boolean`, map: code`boolean` },
  int64: { value: code`bigint`, map: NUMBER_OR_TEXT },
  uint64: { value: code`bigint`, map: NUMBER_OR_TEXT },
  datetime: { value: code`Date`, map: TEXT },
  nanoseconds: { value: NUMBER, map: NUMBER_OR_TEXT },
  duration: { value: NUMBER, map: TEXT },
  bytes: { value: code`Uint8Array`, map: TEXT },
};

interface Surroundings {
  readonly families: ReadonlyMap<Type, Family>;
  /** Whether only plugins make this type's values, so that its maps are exactly what `toMap` gives. */
  isOutputOnly(type: Type): boolean;
  /** The user's own type for these values, if there is one. */
  ownType(type: Type): Code | undefined;
  classOf(type: CustomType): Code | undefined;
}

function notesOf(field: Field): Code[] {
  const { description, deprecated } = field;
  const lines = [description?.trim()];
  if (field.default !== undefined) lines.push(`@defaultValue ${JSON.stringify(field.default)}`);
  if (deprecated) lines.push(`@deprecated ${deprecated === true ? '' : deprecated}`);
  const text = lines.filter(Boolean).join('\n');
  return text ? docComment(text) : [];
}

/** The interfaces and aliases of a module. A type is declared once something mentions it. */
export class Declarations {
  readonly #around: Surroundings;
  readonly #mentioned = new Map<Code, { type: Type; side: Side }>();

  constructor(around: Surroundings) {
    this.#around = around;
  }

  /** `exact` is set within a type that only plugins make. */
  mention(type: Type, side: Side, exact = false): Code {
    const own = side === 'value' ? this.#around.ownType(type) : undefined;
    if (own) return own;
    const name = this.#around.families.get(type)?.[side];
    if (!name) return this.#spell(type, side, exact);
    this.#mentioned.set(name, { type, side });
    return name;
  }

  #spell(type: Type, side: Side, exact: boolean): Code {
    const part = (inner: Type): Code => this.mention(inner, side, exact);
    switch (type.node) {
      case 'scalar':
        return exact && type.scalar === 'nanoseconds' ? NUMBER : (SCALARS[type.scalar]?.[side] ?? NUMBER);
      case 'enum':
        return isNever(type)
          ? code`never`
          : join(
              type.values.map((value) => code`${value}`),
              BAR,
            );
      case 'list':
        return listOf(type, part);
      case 'map':
        return code`{ [key: string]: ${part(type.element)} }`;
      case 'nullable':
        return code`${part(type.element)} | null`;
      case 'union':
        return type.variants.length === 0 ? code`never` : join(type.variants.map(part), BAR);
      case 'all':
        return part(type.base);
      case 'ref':
        return part(type.resolve());
      case 'custom':
        return (side === 'value' ? this.#around.classOf(type) : undefined) ?? part(type.base);
      default:
        return code`unknown`;
    }
  }

  #members(type: StructType, side: Side, exact: boolean): Code[] {
    const lines = type.fields.flatMap((field) => {
      // A default fills the side that a conversion makes.
      const isFilled = field.default !== undefined && exact === (side === 'map');
      const key = propertyKey(side === 'value' ? field.name : field.key);
      const member = this.mention(field.type, side, exact);
      if (field.required || isFilled) return [...notesOf(field), code`${key}: ${member};`];
      return [
        ...notesOf(field),
        exact && side === 'value' ? code`${key}?: ${member} | undefined;` : code`${key}?: ${member};`,
      ];
    });
    if (!type.rest || isNever(type.rest)) return lines;
    // TypeScript holds the fields to an index signature too.
    return [
      ...lines,
      code`[key: string]: ${lines.length > 0 ? code`unknown` : this.mention(type.rest, side, exact)};`,
    ];
  }

  /** A block of lines for each type mentioned so far, and for each that those mention. */
  blocks(): Code[][] {
    const blocks: Code[][] = [];
    for (const [name, { type, side }] of this.#mentioned) {
      const exact = this.#around.isOutputOnly(type);
      const stem = this.#around.families.get(type)?.stem;
      const description = side === 'map' ? `${stem} as it stands in a map.` : type.description;
      const body =
        type.node === 'struct'
          ? [code`export interface ${name} {`, ...this.#members(type, side, exact), code`}`]
          : [code`export type ${name} = ${this.#spell(type, side, exact)};`];
      blocks.push([...(description?.trim() ? docComment(description) : []), ...body]);
    }
    return blocks;
  }
}

function listOf(type: ListType, part: (inner: Type) => Code): Code {
  const { prefix = [], minItems = 0, maxItems = Infinity } = type;
  const arrayOf = (member: Code): Code =>
    /^[\w$]+(?:\[\])*$/.test(member.text) ? code`${member}[]` : code`Array<${member}>`;
  if (prefix.length === 0) return arrayOf(part(type.element));
  const members = prefix.map((member, index) => (index < minItems ? part(member) : code`(${part(member)})?`));
  if (maxItems > prefix.length && !isNever(type.element))
    members.push(code`...${arrayOf(part(type.element))}`);
  return code`[${join(members, COMMA)}]`;
}
