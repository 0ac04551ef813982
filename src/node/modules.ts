import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf, PluginError } from '../model/error.ts';

/** How Node says that it cannot run this TypeScript itself. A missing module may be `./x.js` written for `./x.ts`. */
const NEEDS_TSX = new Set([
  'ERR_UNKNOWN_FILE_EXTENSION',
  'ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX',
  'ERR_UNSUPPORTED_NODE_MODULES_TYPE_STRIPPING',
  'ERR_MODULE_NOT_FOUND',
]);

let hasTsx = false;

/** Registers the tsx that the module's project, the working folder or this package has installed. */
async function registerTsx(path: string): Promise<boolean> {
  for (const from of [path, join(process.cwd(), 'index.js'), import.meta.url]) {
    const require = createRequire(from);
    let hooks: string[];
    try {
      hooks = ['tsx/esm/api', 'tsx/cjs/api'].map((name) => require.resolve(name));
    } catch {
      continue;
    }
    // `require` finds the CommonJS builds, which cannot register on Node 20; the ES modules lie beside them.
    for (const hook of hooks) {
      (
        (await import(pathToFileURL(hook.replace(/\.cjs$/, '.mjs')).href)) as { register(): unknown }
      ).register();
    }
    return true;
  }
  return false;
}

async function importAny(path: string): Promise<object> {
  const url = pathToFileURL(path).href;
  try {
    return (await import(url)) as object;
  } catch (error) {
    const code = (error as NodeJS.ErrnoException | undefined)?.code ?? '';
    if (hasTsx || !/\.[cm]?tsx?$/i.test(path) || !(NEEDS_TSX.has(code) || error instanceof SyntaxError))
      throw error;
    hasTsx = await registerTsx(path);
    // Node remembers a failed import by its URL.
    if (hasTsx) return (await import(`${url}?tsx`)) as object;
    throw new Error(
      `${messageOf(error)}\nThis Node.js could not run it as TypeScript. Run: npm install tsx`,
      { cause: error },
    );
  }
}

/** Imports JavaScript, or TypeScript through Node's own type stripping or else tsx. `path` is absolute. */
export async function importModule(path: string): Promise<object> {
  try {
    return await importAny(path);
  } catch (cause) {
    const [code, issues] =
      cause instanceof PluginError ? [cause.code, cause.issues] : (['UNAVAILABLE', []] as const);
    throw new PluginError(code, `Cannot load ${path}: ${messageOf(cause)}`, { issues, cause });
  }
}
