// What a template for `plugbound new` is given, and gives.
import type { Json } from '../model/types.ts';
import type { FoundContract } from '../node/contracts.ts';

export interface Blueprint {
  /** The plugin's name, as the user spelled it. */
  readonly name: string;
  /** That name in lower case and without spaces, behind its npm scope if it has one. */
  readonly packageName: string;
  /** Absolute. */
  readonly folder: string;
  readonly implements?: Implemented | undefined;
}

export interface Implemented extends FoundContract {
  /** What `--implements` named. */
  readonly from: string;
  /** Maps that the contract takes and gives. Each is missing where none could be made up, as for most patterns. */
  readonly input: Json | undefined;
  readonly output: Json | undefined;
}

export interface Scaffold {
  /** Each file's text, by its path within the folder. */
  readonly files: Readonly<Record<string, string>>;
  /** The commands to run next, in the folder. */
  readonly commands: readonly string[];
  readonly warnings?: readonly string[];
}

export type Template = (blueprint: Blueprint) => Scaffold;
