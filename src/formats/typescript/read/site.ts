// What the readers of single types are given: where they are, and the reader of the whole project.
import type { CustomType, Field, Type } from '../../../model/types.ts';
import { isOwnFile } from './compiler.ts';
import type { Tag } from './docs.ts';
import type { Problems } from './problems.ts';
import type { Spelling } from './spelling.ts';
import type { ts } from './typescript.js';
import type { NameCheck } from './unresolved.ts';

/** Where a type is used. */
export interface Site {
  /** The nearest declaration that the user can change. */
  readonly node: ts.Node;
  readonly path: readonly string[];
  /** The generic and unnamed types that led here from the last plain name. */
  readonly within: readonly ts.Type[];
}

export function siteIn(site: Site, declaration: ts.Node | undefined, path = site.path): Site {
  return {
    ...site,
    path,
    node: declaration && isOwnFile(declaration.getSourceFile()) ? declaration : site.node,
  };
}

export interface Reader {
  readonly checker: ts.TypeChecker;
  readonly problems: Problems;
  readonly names: NameCheck;
  readonly textClasses: Map<ts.Symbol, CustomType>;
  /** Where each field and named type is declared. */
  readonly origins: Map<Field | Type, ts.Node>;
  /** Object types whose `AbortSignal` members the caller supplies. */
  readonly signalHolders: Set<ts.Type>;
  /** Checked last, when all the types are there. */
  readonly defaults: { readonly field: Field; readonly tag: Tag; readonly site: Site }[];
  /** Reports a problem, and gives a type to go on with. */
  refuse(site: Site, message: string): Type;
  /** Reads a type, leaving out `undefined`. */
  read(type: ts.Type, spelling: Spelling | undefined, site: Site): Type;
}
