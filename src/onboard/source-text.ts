// What the writers of the package's TypeScript files share.
import { join as joinPath } from 'node:path';
import {
  code,
  identifier,
  isIdentifier,
  join,
  NOTHING,
  propertyKey,
  type Code,
} from '../engine/compiler/code.ts';
import type { Export } from '../formats/typescript/read/exports.ts';
import { layOut } from '../formats/typescript/write/layout.ts';
import { importOf } from './specifiers.ts';

export const member = (name: string): Code =>
  isIdentifier(name) ? code`.${identifier(name)}` : code`[${name}]`;

export const blocks = (all: readonly Code[][]): string =>
  `${all
    .filter((lines) => lines.length > 0)
    .map(layOut)
    .join('\n\n')}\n`;

/** The line that imports something of the user's as `local`, the way on through namespaces, and both joined. */
export function imported(
  folder: string,
  source: Export,
  local: Code,
  keyword = NOTHING,
): { line: Code; members: Code; expression: Code } {
  const { name, from = '', members = [] } = importOf(joinPath(folder, 'index.ts'), source, 'js');
  const way = join(members.map(member), NOTHING);
  const binding = name === local.text ? local : code`${propertyKey(name)} as ${local}`;
  return {
    line: code`import ${keyword}{ ${binding} } from ${from};`,
    members: way,
    expression: code`${local}${way}`,
  };
}
