// What the readers of single types are given: where they are, and the reader of the whole project.
import type { CustomType, Field, Type } from '../../../model/types.ts';
import { isOwnFile, packageOf } from './compiler.ts';
import type { Tag } from './docs.ts';
import type { Problems } from './problems.ts';
import type { Spelling } from './spelling.ts';
import type { ts } from './typescript.js';

/** Where a type is used. */
export interface Site {
  /** The nearest declaration that the user can change. */
  readonly node: ts.Node;
  readonly path: readonly string[];
  /** The generic and unnamed types that led here from the last plain name. */
  readonly within: readonly ts.Type[];
}

/** Stays in the user's own files, unless the reading began in an installed package. */
export function siteIn(site: Site, declaration: ts.Node | undefined, path = site.path): Site {
  const isNearer =
    declaration &&
    (isOwnFile(declaration.getSourceFile()) ||
      packageOf(declaration.getSourceFile()) === packageOf(site.node.getSourceFile()));
  return { ...site, path, node: isNearer ? declaration : site.node };
}

/** A field's `@default`. */
interface GivenDefault {
  readonly field: Field;
  readonly tag: Tag;
  readonly site: Site;
  /** Whether it may be prose after all, so that a misfit only warns. */
  readonly isGuess: boolean;
  /** Whether the field is required without it. */
  readonly isRequired: boolean;
}

/** A class with getters that have no setter. */
export interface Computing {
  readonly symbol: ts.Symbol;
  readonly getters: readonly Field[];
  /** Whether it has state that does not cross, which its getters may read. */
  readonly hidesState: boolean;
}

export interface Reader {
  readonly checker: ts.TypeChecker;
  readonly problems: Problems;
  readonly names: {
    lostIn(node: ts.Node, site: Site): Type | undefined;
    lostBaseOf(symbol: ts.Symbol | undefined, site: Site): Type | undefined;
  };
  /** The classes that generated code must import. */
  readonly classes: Map<ts.Symbol, CustomType>;
  /** The classes that have getters, by their fields. */
  readonly computing: Map<readonly Field[], Computing>;
  /** Where each field and named type is declared. */
  readonly origins: Map<Field | Type, Site>;
  /** Object types whose `AbortSignal` members the caller supplies. */
  readonly signalHolders: Set<ts.Type>;
  /** Checked last, when all the types are there. */
  readonly defaults: GivenDefault[];
  /** Reports a mistake in the source, and gives a type to go on with. */
  refuse(site: Site, message: string): Type;
  /** Reads a type, leaving out `undefined`. */
  read(type: ts.Type, spelling: Spelling | undefined, site: Site): Type;
}
