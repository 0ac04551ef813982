import { reachable } from '../../../model/graph.ts';
import type { CustomType, Type } from '../../../model/types.ts';
import { findExport, type Export } from './exports.ts';
import { positionOf } from './problems.ts';
import type { SourceProject } from './project.ts';
import type { TypeReader } from './reader.ts';

/** Tells where generated code gets each class that these types need. */
export function locateClasses(
  project: SourceProject,
  reader: TypeReader,
  roots: readonly Type[],
): (type: CustomType) => Export | undefined {
  // By its function, which a copy of the node keeps.
  const found = new Map<CustomType['fromMap'], Export>();
  const all = reader.classes.size > 0 ? [...reachable(roots)] : [];
  const needed = new Set(all.map((type) => (type.node === 'custom' ? type.fromMap : undefined)));
  for (const [symbol, { name, fromMap }] of reader.classes) {
    const exported = findExport(project, symbol);
    const declaration = symbol.declarations?.[0];
    if (exported) found.set(fromMap, exported);
    else if (needed.has(fromMap)) {
      const place = declaration ? positionOf(declaration) : {};
      project.problems.error(place, [], `export ${name}: generated code must call its parse`);
    }
  }
  return (type) => found.get(type.fromMap);
}
