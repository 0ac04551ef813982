// A `Value` can carry any type. So what was one stays one when its type becomes known, and no client breaks.
import { ANY } from '../../../model/common.ts';
import type { Declaration, ProtoField } from '../descriptor.ts';
import { isCollection, shapeOf, VALUE, type Shape } from './shapes.ts';

const holdsOneValue = (old: ProtoField | undefined): boolean =>
  old?.type === VALUE.type && old.label !== 'repeated' && !old.mapKey;

/** The shape that a field travels in, where `old` stood before. */
export function fieldShapeOver(old: ProtoField | undefined, shape: Shape): Shape {
  if (holdsOneValue(old)) return shapeOf(ANY);
  const { core } = shape;
  if (old?.type !== VALUE.type || !isCollection(shape)) return shape;
  const isAlike = core.node === 'list' ? !old.mapKey : core.node === 'map' && Boolean(old.mapKey);
  return isAlike ? { ...shape, core: { ...core, element: ANY } as Shape['core'] } : shape;
}

/** The same for a request or a response, which was a message with nothing but `value`. */
export function rootShapeOver(old: Declaration | undefined, shape: Shape): Shape {
  const [only, second] = old?.fields ?? [];
  if (second || only?.jsonName !== 'value' || only.comment || !holdsOneValue(only)) return shape;
  // A struct with that one field looks the same, unless a comment says that it is required.
  const own = shape.core.node === 'struct' && shape.core.fields.find(({ key }) => key === 'value');
  return own && (!own.required || shapeOf(own.type).core.node === 'any') ? shape : shapeOf(ANY);
}
