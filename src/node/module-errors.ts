// Says where a module went wrong, which may be in a file that it imports.
import { sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runInNewContext } from 'node:vm';
import { messageOf, PluginError } from '../model/error.ts';
import type { Issue } from '../model/issue.ts';
import { readTextFile } from './files.ts';
import { ownPath } from './own-package.ts';

type Place = Pick<Issue, 'file' | 'line' | 'column'>;

const PLACE = /(?:^|\(|at (?:async )?)((?:file:\/\/|\/|[a-z]:\\).*?):(\d+)(?::(\d+))?(?:\)?$|: ERROR)/gim;

/** `JSON.parse` quotes the text around a slip, and JSON files hold keys. */
export function withoutExcerpt(message: string): string {
  return message.replace(
    /(?:Unexpected token .*?, )?(?:\.\.\.)?".*"(?:\.\.\.)? is not valid JSON/s,
    'not valid JSON',
  );
}

/** Node keeps the place of an ES module's syntax error hidden, and adds it to the stack when a script throws it. */
function revealPlace(error: SyntaxError): string {
  const { stack } = error;
  try {
    runInNewContext('throw error', { error }, { displayErrors: true });
  } catch {
    // It is the same error.
  }
  const revealed = String(error.stack);
  error.stack = stack;
  return revealed;
}

function placeInJson(message: string): Place | undefined {
  const [, file, offset] = /^(.*\.json): (?:.* at position (\d+))?/s.exec(message) ?? [];
  if (file === undefined || offset === undefined) return undefined;
  try {
    const lines = readTextFile(file).slice(0, Number(offset)).split('\n');
    return { file, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
  } catch {
    return undefined;
  }
}

/** The innermost place in the user's own code, or else in a package. */
function placeOf(error: unknown): Place | undefined {
  if (!(error instanceof Error)) return undefined;
  if (/^.*\.json: /.test(messageOf(error))) return placeInJson(error.message);
  const stack = error instanceof SyntaxError ? revealPlace(error) : String(error.stack);
  const places = [...stack.matchAll(PLACE)]
    .map(([, name = '', line, column]) => ({
      file: (name.startsWith('file:') ? fileURLToPath(name) : name).replace(/\?.*/, ''),
      line: Number(line),
      ...(column && { column: Number(column) }),
    }))
    .filter(
      ({ file }) => !file.startsWith(ownPath('dist')) && !/[\\/](?:tsx|esbuild)[\\/](?:dist|lib)/.test(file),
    );
  const isOwn = ({ file }: { file: string }): boolean => !file.includes(`${sep}node_modules${sep}`);
  return error instanceof SyntaxError ? places[0] : (places.find(isOwn) ?? places[0]);
}

export function loadError(path: string, cause: unknown, advice = ''): PluginError {
  const known = cause instanceof PluginError ? cause : undefined;
  const message = withoutExcerpt(messageOf(cause));
  const place = placeOf(cause);
  const where = place ? [place.file, place.line, place.column].filter(Boolean).join(':') : '';
  const code = cause instanceof SyntaxError ? 'syntax' : 'custom';
  const found: Issue[] = place ? [{ path: [], code, message, expected: '', received: '', ...place }] : [];
  return new PluginError(
    known?.code ?? 'UNAVAILABLE',
    `Cannot load ${path}: ${message}${message.includes(where) ? '' : `\n  at ${where}`}${advice}`,
    { issues: known?.issues.length ? known.issues : found, ...(message === messageOf(cause) && { cause }) },
  );
}
