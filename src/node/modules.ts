import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { loadError } from './module-errors.ts';

/** How Node says that it cannot run this TypeScript itself. A missing module may be `./x.js` written for `./x.ts`. */
const NEEDS_TSX = new Set([
  'ERR_UNKNOWN_FILE_EXTENSION',
  'ERR_UNSUPPORTED_TYPESCRIPT_SYNTAX',
  'ERR_UNSUPPORTED_NODE_MODULES_TYPE_STRIPPING',
  'ERR_MODULE_NOT_FOUND',
]);

/** Whether tsx could be registered. Modules that load side by side share one attempt. */
let tsx: Promise<boolean> | undefined;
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

/** Imports JavaScript, or TypeScript through Node's own type stripping or else tsx. `path` is absolute. */
export async function importModule(path: string, url = pathToFileURL(path).href): Promise<object> {
  const hadTsx = hasTsx;
  try {
    return (await import(url)) as object;
  } catch (error) {
    const code = (error as NodeJS.ErrnoException | undefined)?.code ?? '';
    if (hadTsx || !/\.[cm]?tsx?$/i.test(path) || !(NEEDS_TSX.has(code) || error instanceof SyntaxError)) {
      const isTypeScript = code === 'ERR_UNKNOWN_FILE_EXTENSION' && /"\.[cm]?ts"/.test(String(error));
      throw loadError(
        path,
        error,
        isTypeScript ? '\nTo import TypeScript, make the plugin a .ts file too' : '',
      );
    }
    hasTsx = await (tsx ??= registerTsx(path));
    // Node remembers a failed import by its URL.
    if (hasTsx) return importModule(path, `${url}${url.includes('?') ? '&' : '?'}tsx`);
    tsx = undefined;
    throw loadError(path, error, '\nThis Node.js could not run it as TypeScript. Run: npm install tsx');
  }
}
