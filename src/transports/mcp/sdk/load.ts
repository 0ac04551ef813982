// The SDK comes as two 2.x packages or as one 1.x package, and a program may have installed either.
import { PluginError } from '../../../model/error.ts';
import { loadPeers } from '../../../node/peer.ts';

/** For `import(name).catch`. With the `catch` in plain sight, a bundler passes over a package that is not there. */
export function missing(name: string): (cause: Error) => Promise<never> {
  return (cause) => loadPeers('MCP', [name], () => Promise.reject(cause));
}

/** What the first of two loaders gives whose package is installed. If neither is, `advised` says what to install. */
export async function eitherOf<Loaded>(
  first: () => Promise<Loaded>,
  second: () => Promise<Loaded>,
  advised = first,
): Promise<Loaded> {
  for (const load of [first, second]) {
    try {
      return await load();
    } catch (error) {
      if (!(error instanceof PluginError)) throw error;
    }
  }
  return advised();
}
