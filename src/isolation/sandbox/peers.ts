import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type * as Esbuild from 'esbuild';
import { loadPeers } from '../../node/peer.ts';

declare const WebAssembly: { compile(bytes: Uint8Array): Promise<object> };

/** Every sandbox shares it, and so the machine code that V8 has made of it. */
let engine: Promise<object> | undefined;

export function loadSandboxPeers(): Promise<{ esbuild: typeof Esbuild; engine: object }> {
  return loadPeers('plugbound/sandbox', ['esbuild', 'quickjs-emscripten'], async () => {
    const quickJs = createRequire(createRequire(import.meta.url).resolve('quickjs-emscripten'));
    engine ??= WebAssembly.compile(readFileSync(quickJs.resolve('@jitl/quickjs-wasmfile-release-sync/wasm')));
    return { esbuild: await import('esbuild'), engine: await engine };
  });
}
