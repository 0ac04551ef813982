// Node's resolve hook, which tells what a plugin imports, and gives a changed file a new URL. Node keeps each
// module by its URL for ever. Before Node 22.15 this runs in a thread of its own, so it speaks only through a port.
import { statSync } from 'node:fs';
import type { ResolveFnOutput, ResolveHookContext } from 'node:module';
import { dirname, join, resolve as resolvePath, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { receiveMessageOnPort, type MessagePort } from 'node:worker_threads';

/** From the hook: `parent` imports `file`, or would if it were there. */
export type Import = readonly [parent: string, file: string, stamp: string];

/** To the hook: follow this file's imports, and load it in this edition. */
export type Edition = readonly [file: string, edition: number];

export interface HookData {
  readonly port: MessagePort;
  /** The folder of plugbound's own code, which is outside node_modules where it is linked. */
  readonly own: string;
}

const ENDINGS = ['.js', '.ts', '.cjs', '.json', `${sep}index.js`, `${sep}index.ts`];

/** Differs after every save. Empty where there is no file. */
export function stampOf(path: string): string {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats ? `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : '';
  } catch {
    return '';
  }
}

/** The package.json nearest to a file, which changes when a package is installed for it. */
export function manifestAbove(file: string): string[] {
  const folder = dirname(file);
  const manifest = join(folder, 'package.json');
  return stampOf(manifest) ? [manifest] : folder === file ? [] : manifestAbove(folder);
}

/** The files that an import depends on: the one that it found, unless in another package, or those that would mend it. */
export function filesBehind(
  specifier: string,
  parent: string,
  found: string | undefined,
  own: string,
): string[] {
  const isRelative = /^\.\.?(?:[\\/]|$)/.test(specifier);
  if (found !== undefined)
    return found.startsWith(own) || (!isRelative && found.includes(`${sep}node_modules${sep}`))
      ? []
      : [found];
  if (!isRelative) return manifestAbove(parent);
  const path = resolvePath(dirname(parent), specifier);
  return /\.\w+$/.test(path) ? [path, path.replace(/js$/, 'ts')] : ENDINGS.map((ending) => path + ending);
}

export function inEdition(url: string, edition: number | undefined): string {
  if (!edition) return url;
  const marked = new URL(url);
  marked.searchParams.set('edition', String(edition));
  return marked.href;
}

/** tsx moves the query of a CommonJS module into its path. */
const pathOf = (url: string | undefined): string | undefined =>
  url?.startsWith('file:') ? fileURLToPath(url.replace(/%3F.*/, '')) : undefined;

let data: HookData;
const editions = new Map<string, number>();

export function initialize(given: HookData): void {
  data = given;
}

type Resolved = ResolveFnOutput | Promise<ResolveFnOutput>;

/** Asynchronous only if `next` is, so that it suits both kinds of hooks. */
export function resolve(
  specifier: string,
  context: ResolveHookContext,
  next: (specifier: string, context: ResolveHookContext) => Resolved,
): Resolved {
  for (let news; (news = receiveMessageOnPort(data.port));) editions.set(...(news.message as Edition));
  const parent = pathOf(context.parentURL);
  if (parent === undefined || !editions.has(parent)) return next(specifier, context);

  const tell = (found: string | undefined): string[] => {
    const files = filesBehind(specifier, parent, found, data.own);
    for (const file of files) {
      if (!editions.has(file)) editions.set(file, 0);
      data.port.postMessage([parent, file, stampOf(file)] satisfies Import);
    }
    return files;
  };
  const succeed = (result: ResolveFnOutput): ResolveFnOutput => {
    const found = pathOf(result.url);
    // `require` has a cache that can be emptied.
    if (found === undefined || tell(found).length === 0 || [...context.conditions].includes('require'))
      return result;
    return { ...result, url: inEdition(result.url, editions.get(found)) };
  };
  const fail = (error: unknown): never => {
    tell(undefined);
    throw error;
  };
  let result: Resolved;
  try {
    result = next(specifier, context);
  } catch (error) {
    return fail(error);
  }
  return result instanceof Promise ? result.then(succeed, fail) : succeed(result);
}
