import type { AdapterOptions } from '../../engine/options.ts';

/** How a host file has a module loaded. */
export interface Loading {
  /** The path is one module, and the host judges a lack of plugins. */
  readonly isOneModule?: boolean;
  /** Asks for the notification `files`. */
  readonly followsImports?: boolean;
}

/** What `describe` also tells a guest that runs this package. Such a guest knows the protocol's private additions. */
export interface Setup extends Loading {
  /** The options of the host's registry. */
  readonly settings: Omit<AdapterOptions, 'regExp'>;
  /** A module or a folder. The sandbox has its modules already. */
  readonly path?: string;
}
