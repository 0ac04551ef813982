/**
 * Untrusted plugins, in QuickJS. Needs `quickjs-emscripten` and `esbuild`.
 * @module plugbound/sandbox
 */
export type { GuestOptions } from '../isolation/guest/options.ts';
export { registerSandbox, type SandboxOptions } from '../isolation/sandbox/register.ts';
