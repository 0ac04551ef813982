// A getter without a setter is the class's to work out, so no caller is asked for it.
import { deref, reachable } from '../../../model/graph.ts';
import type { CustomType, RefType, StructType, Type } from '../../../model/types.ts';
import { discriminatorOf } from '../../../model/unions.ts';
import { described } from './docs.ts';
import { findExport } from './exports.ts';
import { positionOf } from './problems.ts';
import type { SourceProject } from './project.ts';
import type { Computing, Reader } from './site.ts';

/** In a class that only comes back as a result, the getters stay required. */
export function relaxGetters({ computing }: Reader, inputs: readonly Type[]): void {
  if (computing.size === 0) return;
  for (const type of reachable(inputs)) {
    for (const getter of (type.node === 'struct' && computing.get(type.fields)?.getters) || [])
      Object.assign(getter, { required: false });
  }
}

/** Why generated code cannot give checked data this class's prototype, if it cannot. */
function obstacleTo(
  project: SourceProject,
  { symbol, hidesState }: Computing,
  isTagged: boolean,
): string | undefined {
  if (hidesState) return 'has private or omitted members';
  if (isTagged) return 'is a variant of a tagged union';
  return findExport(project, symbol) ? undefined : 'is not exported';
}

/** The new target of each class among the inputs: one whose values have the class's getters. */
export function withGetters(
  project: SourceProject,
  reader: Reader,
  inputs: readonly Type[],
): Map<RefType, Type> {
  const targets = new Map<RefType, Type>();
  const types = reader.computing.size === 0 ? [] : [...reachable(inputs)];
  const tagged = new Set(
    types.flatMap((type) => (type.node === 'union' && discriminatorOf(type) ? type.variants.map(deref) : [])),
  );
  for (const ref of types.filter((type) => type.node === 'ref')) {
    const base = ref.resolve() as StructType;
    const computing = reader.computing.get(base.fields);
    if (!computing) continue;
    const obstacle = obstacleTo(project, computing, tagged.has(base));
    if (obstacle) {
      for (const { node, path } of computing.getters.flatMap((getter) => reader.origins.get(getter) ?? [])) {
        const message = `is absent unless the caller sends it: its class ${obstacle}, so it arrives as a plain object`;
        reader.problems.warn(positionOf(node), path, message);
      }
      continue;
    }
    // The user's code is never loaded here. Generated code puts its own function in this place.
    const fromMap = reader.classes.get(computing.symbol)?.fromMap ?? ((data: unknown): unknown => data);
    const type: CustomType = {
      node: 'custom',
      name: ref.name,
      base,
      fromMap,
      ...described(base.description),
    };
    reader.classes.set(computing.symbol, type);
    targets.set(ref, type);
  }
  return targets;
}
