// Where schema files meet Tony: `accept` clauses, read and written. It is loaded on demand.
import { PluginError } from '../../model/error.ts';
import { ANY } from '../../model/common.ts';
import { formatPath, type Path } from '../../model/issue.ts';
import type { Type } from '../../model/types.ts';
import { readPattern } from './read/read.ts';
import { Source } from './read/source.ts';
import { writeTony } from './write/write.ts';

/** The text of each clause, so that it is saved as its author wrote it, comments included. */
const clauses = new WeakMap<Type, string>();

/** The rule of an `accept` clause. `origin` is where its text stands in the schema file. */
export function readClause(text: string, origin: Source['origin']): Type {
  // A copy, since a built-in is one object for all clauses.
  const rule = { ...readPattern(new Source(text, origin)) };
  clauses.set(rule, text);
  return rule;
}

/** The `accept` clause for these rules. Throws `INVALID_SCHEMA` where Tony cannot say all of them. */
export function writeClause(rules: readonly Type[], path: Path): string {
  const written = rules.length === 1 && rules[0] ? clauses.get(rules[0]) : undefined;
  if (written !== undefined) return written;
  const { text, warnings } = writeTony({ node: 'all', base: ANY, rules }, 'pattern');
  if (warnings.length === 0) return text;
  const message = `${formatPath(path)}: a schema file cannot say this rule (${warnings.join('; ')})`;
  throw new PluginError('INVALID_SCHEMA', message);
}
