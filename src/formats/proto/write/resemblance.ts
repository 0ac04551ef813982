// How alike a previous type and a shape are below their first level, for variants that no name tells apart.
import { markOf, type Declaration } from '../descriptor.ts';
import { jsonNameOf } from './names.ts';
import { isFlag } from './numbering.ts';
import {
  carriedFields,
  hasOtherItems,
  isCollection,
  scalarTyped,
  shapeOf,
  VALUE,
  type Shape,
} from './shapes.ts';

const LEVELS = 4;
/** Types that hold each other many times over would otherwise take their width to that power. */
const MAX_TRAITS = 2000;

/** The names of a oneof's members may change, so they all count as one step. */
const VARIANT = '|';

type Step<Node> = readonly [name: string, inner?: Node];

/** The paths to all that lies within a few levels. */
function traitsOf<Node>(root: Node, stepsOf: (node: Node) => Step<Node>[]): Set<string> {
  const traits = new Set<string>();
  const queue: [Node, string, number][] = [[root, '', 1]];
  for (const [node, path, level] of queue) {
    for (const [name, inner] of stepsOf(node)) {
      traits.add(`${path}/${name}`);
      if (inner !== undefined && level < LEVELS && queue.length < MAX_TRAITS)
        queue.push([inner, `${path}/${name}`, level + 1]);
    }
  }
  return traits;
}

function member(name: string, shape: Shape): Step<Shape> {
  const { core } = shape;
  const isMany = (core.node === 'list' || core.node === 'map') && isCollection(shape);
  return isMany ? [`${name}[]`, shapeOf(core.element)] : [name, { ...shape, nullable: false }];
}

function shapeSteps(shape: Shape): Step<Shape>[] {
  const { core } = shape;
  if (isCollection(shape)) return [member('values', shape)];
  if (shape.nullable) return [member('value', shape)];
  switch (core.node) {
    case 'scalar':
      return [[scalarTyped(core).type]];
    case 'enum':
      return core.values.map((value) => [value as string]);
    case 'struct':
      return carriedFields(core).map(({ key, type }) => member(jsonNameOf(key), shapeOf(type)));
    case 'list':
      return [
        ...(core.prefix ?? []).map((type, index) => member(`item${index + 1}`, shapeOf(type))),
        ...(hasOtherItems(core)
          ? [member('otherItems', shapeOf({ node: 'list', element: core.element }))]
          : []),
      ];
    case 'union':
      return core.variants.map((variant) => [VARIANT, { ...shapeOf(variant), nullable: false }]);
    default:
      return [[VALUE.type]];
  }
}

function oldSteps(type: string, previous: ReadonlyMap<string, Declaration>): Step<string>[] {
  const old = previous.get(type);
  if (!old) return [[type]];
  if (old.kind === 'enum')
    return old.fields
      .filter(({ number }) => number !== 0)
      .map(({ comment, name }) => [markOf(comment, 'Value') ?? name]);
  return old.fields
    .filter((field) => !isFlag(field))
    .map(({ jsonName, label, mapKey, oneof, type: inner }) => [
      oneof === undefined ? jsonName + (label === 'repeated' || mapKey ? '[]' : '') : VARIANT,
      inner,
    ]);
}

/** From 0 to 1. */
export function resemblance(
  oldType: string,
  shape: Shape,
  previous: ReadonlyMap<string, Declaration>,
): number {
  const before = traitsOf(oldType, (type) => oldSteps(type, previous));
  const now = traitsOf(shape, shapeSteps);
  const shared = [...before].filter((trait) => now.has(trait)).length;
  return shared / (before.size + now.size - shared || 1);
}
