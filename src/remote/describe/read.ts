import { descriptionOnly } from '../../formats/sources.ts';
import { findEmptyLoop } from '../../model/cycles.ts';
import { messageOf, PluginError } from '../../model/error.ts';
import { childrenOf } from '../../model/graph.ts';
import { describeValue, formatPath, type Path } from '../../model/issue.ts';
import type { Schema } from '../../model/meta.ts';
import type { Type } from '../../model/types.ts';
import { isObject } from '../../values/objects.ts';
import { descriptionShape, FIRST_FORMAT, FORMAT, type Description, type WireNode } from './format.ts';

/** Engines and writers recurse through types that nest without a ref. */
const MAX_NESTING = 1000;

function refuse(problem: string): never {
  throw new PluginError('INVALID_SCHEMA', `Cannot read a plugin's description: ${problem}`);
}

function parse(text: string): Description {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    refuse(messageOf(error));
  }
  const format = isObject(json) ? json.format : undefined;
  if (format !== FORMAT && format !== FIRST_FORMAT)
    refuse(`its format is ${describeValue(format)}, and this release of plugbound reads up to ${FORMAT}`);
  const { data, error } = descriptionShape().safeParse(json);
  return data ?? refuse(`${formatPath((error.issues[0]?.path ?? []) as Path)} is missing or malformed`);
}

function readNode(node: WireNode, at: (position: number) => Type): Type {
  switch (node.node) {
    case 'any':
    case 'scalar':
    case 'enum':
      return node;
    case 'list': {
      const { prefix, contains, ...list } = node;
      return {
        ...list,
        ...(prefix && { prefix: prefix.map(at) }),
        ...(contains !== undefined && { contains: at(contains) }),
        element: at(node.element),
      };
    }
    case 'map':
      return { ...node, key: at(node.key), element: at(node.element) };
    case 'struct': {
      const { rest, ...struct } = node;
      const fields = node.fields.map((field) => ({ ...field, type: at(field.type) }));
      return { ...struct, fields, ...(rest !== undefined && { rest: at(rest) }) };
    }
    case 'nullable':
    case 'not':
    case 'key':
      return { ...node, element: at(node.element) };
    case 'union':
      return { ...node, variants: node.variants.map(at) };
    case 'all':
      return { ...node, base: at(node.base), rules: node.rules.map(at) };
    case 'ref': {
      const { target, ...ref } = node;
      return { ...ref, resolve: () => at(target) };
    }
    case 'custom':
      return { ...node, base: at(node.base) };
  }
}

/** Gives the type at each position. */
function readNodes(nodes: readonly WireNode[]): (position: number) => Type {
  const types: Type[] = [];
  const nesting = new Map<Type, number>();
  const at = (position: number): Type =>
    types[position] ?? refuse(`type ${position} is missing, or is used before it is defined`);
  for (const node of nodes) {
    const type = readNode(node, at);
    const parts = type.node === 'ref' ? [] : childrenOf(type);
    const levels = 1 + parts.reduce((most, part) => Math.max(most, nesting.get(part) ?? 0), 0);
    if (levels > MAX_NESTING) refuse(`its types nest more than ${MAX_NESTING} deep`);
    nesting.set(type, levels);
    types.push(type);
  }
  // This resolves every ref, too.
  const loop = findEmptyLoop(types);
  return loop ? refuse(loop.message) : at;
}

/** The meta that `writeDescription` wrote. The text may come from anyone: throws `INVALID_SCHEMA` for any other. */
export function readDescription(text: string): Schema {
  const { nodes, input, output, config, types, ...about } = parse(text);
  const at = readNodes(nodes);
  const typeOf = (side: Description['input']): Type =>
    side.descriptionOnly ? descriptionOnly(at(side.type)) : at(side.type);
  const named = types && { types: Object.fromEntries(types.map(([name, position]) => [name, at(position)])) };
  const configured = config && { config: typeOf(config) };
  return { ...about, ...named, ...configured, input: typeOf(input), output: typeOf(output) };
}
