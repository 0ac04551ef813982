// QuickJS in a WebAssembly memory of a fixed size.
import { newQuickJSWASMModule, newVariant, RELEASE_SYNC, type QuickJSContext } from 'quickjs-emscripten';

declare const WebAssembly: { Memory: new (size: { initial: number; maximum: number }) => { grow(): number } };

const PAGES_PER_MB = 16;
const STACK_BYTES = 2 ** 20;

/** QuickJS's own limit misses most allocations in this build. So it gets all of its memory at once, and asking for more ends it. */
export async function createMachine(
  wasmModule: object,
  memoryMb: number,
  onFull: () => never,
): Promise<QuickJSContext> {
  const pages = memoryMb * PAGES_PER_MB;
  // The system hands out a page only when it is first written.
  const wasmMemory = Object.assign(new WebAssembly.Memory({ initial: pages, maximum: pages }), {
    grow: onFull,
  });
  const runtime = (
    await newQuickJSWASMModule(newVariant(RELEASE_SYNC, { wasmModule, wasmMemory }))
  ).newRuntime();
  runtime.setMaxStackSize(STACK_BYTES);
  return runtime.newContext();
}
