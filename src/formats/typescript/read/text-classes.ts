import type { CustomType } from '../../../model/types.ts';
import { findExport, type Export } from './exports.ts';
import { positionOf } from './problems.ts';
import type { SourceProject } from './project.ts';
import type { TypeReader } from './reader.ts';

/** Tells where generated code gets each class that crosses as text. */
export function locateTextClasses(
  project: SourceProject,
  reader: TypeReader,
): (type: CustomType) => Export | undefined {
  // By its function, which a copy of the node keeps.
  const found = new Map<CustomType['fromMap'], Export>();
  for (const [symbol, type] of reader.textClasses) {
    const exported = findExport(project, symbol);
    const declaration = symbol.declarations?.[0];
    if (exported) found.set(type.fromMap, exported);
    else
      project.problems.error(
        declaration ? positionOf(declaration) : {},
        [],
        `export ${type.name}: generated code must call its parse`,
      );
  }
  return (type) => found.get(type.fromMap);
}
