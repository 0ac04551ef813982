// What a kind of entry must do. All that follows, from config to reloading, is the same for every kind.
import type { Spot } from '../formats/schema-file/read/spot.ts';
import type { PluginError } from '../model/error.ts';
import type { GivenConfigs } from '../node/given-config.ts';
import type { Imports, Stamps } from '../node/imports.ts';
import type { PluginDefinition } from '../plugin/types.ts';
import type { PluginRegistry } from '../registry/registry.ts';
import type { Fields, ValuesOf } from './file/fields.ts';

export interface Kind<Of extends Fields = Fields> {
  /** The key that makes an entry one of this kind. */
  readonly key: string;
  /** That key, and those that may stand beside it. */
  readonly fields: Of;
  /** Reports keys that do not go together. */
  check?(entry: Spot): void;
  /** The entry's parts, none of them loaded yet. `folder` is that of the host file. */
  parts(settings: ValuesOf<Of>, folder: string, entry: Spot | undefined): Promise<Part[]> | Part[];
  /** The files and folders whose change may change the parts. */
  places?(settings: ValuesOf<Of>, folder: string): Promise<string[]>;
}

/** What loads or fails as a whole: a module, or a connection. */
export interface Part {
  /** While this stays the same, an edit of the host file leaves the part alone. */
  readonly id: string;
  /** Where it comes from, fit to be shown. */
  readonly source: string;
  /** The real path of the module that it imports on this thread. */
  readonly module?: string;
  load(context: LoadContext): Promise<Loaded>;
}

export interface LoadContext extends GivenConfigs {
  /** To look at, not to register in. */
  readonly registry: PluginRegistry;
  readonly timeoutMs: number;
  /** There when the host is watching. */
  readonly imports: Imports | undefined;
  /** Names files whose change calls for another load. */
  readonly dependOn: (files: Stamps) => void;
  /** Whether the name or `name@version` belongs to a plugin from elsewhere. */
  readonly isTaken: (spec: string) => boolean;
  /** Whether any other module or connection has a version of this name, also one of the same entry. */
  readonly isNameTaken: (name: string) => boolean;
  /** Says that the definitions have changed. */
  readonly onChange: () => void;
  readonly onError: (error: unknown) => void;
}

export interface Loaded {
  readonly definitions: readonly PluginDefinition[];
  /** Its plugins that have failed, whose older code is to stay. */
  readonly refused?: readonly PluginError[];
  /** What a server offers that cannot be a plugin. */
  readonly skipped?: readonly PluginError[];
  /** Called once none of the plugins is in use. */
  close?(): Promise<unknown>;
}
