import { loadPeers } from '../../node/peer.ts';

/** Every module that imports the SDK is loaded through this. */
export function withSdk<Loaded>(load: () => Promise<Loaded>): Promise<Loaded> {
  return loadPeers('MCP', ['@modelcontextprotocol/sdk'], load);
}
