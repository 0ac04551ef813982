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

const imported = new Set<string>();

export const wasImported = (path: string): boolean => imported.has(path);

const failures = new Set<unknown>();

/** Whether a rejection that nothing handled is just an import's failure, which has been dealt with. */
export const isImportFailure = (reason: unknown): boolean => failures.has(reason);

function onRejection(reason: unknown): void {
  // Any other gets what it would have got without this listener.
  if (!failures.has(reason) && process.listenerCount('unhandledRejection') === 1) throw reason;
}

/** When CommonJS throws under an ES module, some versions of Node also reject a promise of their own, which ends the process. */
function absorbEcho(error: unknown): void {
  if (failures.size === 0) {
    process.on('unhandledRejection', onRejection);
    setImmediate(() => {
      process.off('unhandledRejection', onRejection);
      failures.clear();
    });
  }
  failures.add(error);
}

async function useTsx(path: string): Promise<boolean> {
  hasTsx = await (tsx ??= registerTsx(path));
  if (!hasTsx) tsx = undefined;
  return hasTsx;
}

/** Whether the process has a TypeScript loader of its own. Node itself never takes this extension. */
const hasLoader = (): boolean => '.tsx' in createRequire(import.meta.url).extensions;

/** Imports JavaScript, or TypeScript through tsx or else Node's own type stripping. `path` is absolute. */
export async function importModule(path: string, url = pathToFileURL(path).href): Promise<object> {
  const isTs = /\.[cm]?tsx?$/i.test(path);
  // Node remembers a failed import by its URL, so trying without tsx would spoil the file for all that import it.
  const hadTsx = hasTsx || (isTs && !hasLoader() && (await useTsx(path)));
  imported.add(path);
  try {
    return (await import(url)) as object;
  } catch (error) {
    absorbEcho(error);
    const code = (error as NodeJS.ErrnoException | undefined)?.code ?? '';
    if (hadTsx || !isTs || !(NEEDS_TSX.has(code) || error instanceof SyntaxError)) {
      const isTypeScript = code === 'ERR_UNKNOWN_FILE_EXTENSION' && /"\.[cm]?ts"/.test(String(error));
      throw loadError(
        path,
        error,
        isTypeScript ? '\nTo import TypeScript, make the plugin a .ts file too' : '',
      );
    }
    // The other loader may serve only `require`. Without a value in the query, tsx loses CommonJS exports.
    if (await useTsx(path)) return importModule(path, `${url}${url.includes('?') ? '&' : '?'}tsx=1`);
    throw loadError(path, error, '\nThis Node.js could not run it as TypeScript. Run: npm install tsx');
  }
}
