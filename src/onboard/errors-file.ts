// errors.ts: the user's place to say what callers are told of the service's own errors.
import { join } from 'node:path';
import { code, isIdentifier, type Code } from '../engine/compiler/code.ts';
import { findErrorClasses, type ErrorClass } from '../formats/typescript/read/error-classes.ts';
import { shownPath } from '../formats/typescript/read/problems.ts';
import type { SourceProject } from '../formats/typescript/read/project.ts';
import { Names } from '../formats/typescript/write/names.ts';
import { existingText, type PlannedFile } from './output.ts';
import { blocks, imported } from './source-text.ts';

/** The status that a class's name speaks of. Only these start out mapped, since another's message may hold secrets. */
const STATUSES: readonly (readonly [RegExp, string])[] = [
  [/NotFound|NoSuch/, 'NOT_FOUND'],
  [/AlreadyExists|Duplicate|Conflict/, 'ALREADY_EXISTS'],
  [/Unauthenticated|Unauthorized|Authentication/, 'UNAUTHENTICATED'],
  [/Forbidden|Permission|AccessDenied/, 'PERMISSION_DENIED'],
  [/Validation|BadRequest|Invalid(?:Argument|Input|Request)/, 'INVALID_ARGUMENT'],
  [/RateLimit|Quota|TooMany/, 'RESOURCE_EXHAUSTED'],
  [/NotImplemented|Unimplemented|Unsupported/, 'UNIMPLEMENTED'],
];

const ABOUT = [
  code`/**`,
  code` * What callers are told of an error that the service throws. A reason that names a gRPC status, such as`,
  code` * NOT_FOUND, gives that status, and any other gives FAILED_PRECONDITION. For undefined they get UNKNOWN,`,
  code` * and the error is logged instead of sent.`,
  code` */`,
];

const ownReason = (name: string): string =>
  name
    .replace(/(?<=.)(?:Error|Exception)$/, '')
    .replace(/(?<=[a-z\d])(?=[A-Z])/g, '_')
    .toUpperCase();

function writeErrors(folder: string, classes: readonly ErrorClass[], isActive: boolean): string {
  const names = new Names();
  const imports: Code[] = [];
  const lines = classes.map(({ name, exported }) => {
    const status = STATUSES.find(([words]) => words.test(name))?.[1];
    const answer = code`return PluginError.failure(${status ?? ownReason(name)}, error.message);`;
    const byName = code`if (error.constructor.name === ${name}) ${answer}`;
    if (!status || !isActive) return code`// ${byName}`;
    if (!exported || exported.name === 'default' || !isIdentifier(name)) return byName;
    const { line, expression } = imported(
      folder,
      exported,
      exported.members.length > 0 ? names.single('errors') : names.single(name),
    );
    imports.push(line);
    return code`if (error instanceof ${expression}) ${answer}`;
  });
  const example = code`// if (error.name === "NotFoundError") return PluginError.failure("NOT_FOUND", error.message);`;
  return blocks([
    [
      code`// This file is yours: plugbound never overwrites it.`,
      code`import { PluginError } from "plugbound";`,
      ...imports,
    ],
    [
      ...ABOUT,
      code`export function toFailure(error: unknown): PluginError | undefined {`,
      code`if (!(error instanceof Error) || error instanceof PluginError) return undefined;`,
      ...(lines.length > 0 ? lines : [example]),
      code`return undefined;`,
      code`}`,
    ],
  ]);
}

/** A package that had no such file goes on answering as it did, until its author takes out the comment marks. */
export function planErrors(project: SourceProject, folder: string): PlannedFile {
  const isFree = (path: string): boolean => existingText(path)?.includes('toFailure') !== false;
  const path = join(folder, isFree(join(folder, 'errors.ts')) ? 'errors.ts' : 'failures.ts');
  const classes = findErrorClasses(project);
  const existing = existingText(path);
  for (const { name } of classes.filter((each) => existing?.includes(each.name) === false))
    project.problems.warn(
      { file: shownPath(path) },
      [],
      `says nothing of ${name}, so callers get UNKNOWN for it`,
    );
  return { path, text: writeErrors(folder, classes, isFree(join(folder, 'plugins.ts'))), isEditable: true };
}
