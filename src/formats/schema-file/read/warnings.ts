// What is legal in a schema, but probably not meant.
import { childrenOf, reachable } from '../../../model/graph.ts';
import { formatPath, type Path } from '../../../model/issue.ts';
import { typesOf, type Schema } from '../../../model/meta.ts';
import type { Field, Type } from '../../../model/types.ts';
import { backtrackingProblem } from '../../../values/patterns/backtracking.ts';
import { defaultKey } from '../words.ts';
import { namesInUse } from './named-types.ts';
import { tonyWarnings } from './schema.ts';
import { requiredInVain } from './structs.ts';

function patternWarning(pattern: string): string | undefined {
  const problem = backtrackingProblem(pattern);
  return (
    problem && `${problem}, so a short string stalls the process wherever re2js does not run it: simplify it`
  );
}

/** `SKU` has the key `sKU`, as in PluginGen. */
const isHalfLowered = ({ declaredName = '', key }: Field): boolean =>
  /^\p{Lu}{2}/u.test(declaredName) && key === defaultKey(declaredName);

export function findWarnings(schema: Schema): string[] {
  const warnings = new Set(tonyWarnings.get(schema));
  const warn = (path: Path, message: string): unknown => warnings.add(`${formatPath(path)}: ${message}`);
  const named = Object.entries(schema.types ?? {});
  const paths = new Map<Type, Path>([
    ...(schema.config ? [[schema.config, ['config']] as const] : []),
    [schema.output, ['output']],
    [schema.input, ['input']],
    ...named.map(([name, type]) => [type, ['types', name]] as const),
  ]);
  const patterns = new Map<string, string | undefined>();
  const fields = new Set<object>();
  for (const [type, path] of paths) {
    if (type.node === 'scalar' && type.pattern !== undefined) {
      if (!patterns.has(type.pattern)) patterns.set(type.pattern, patternWarning(type.pattern));
      const warning = patterns.get(type.pattern);
      if (warning !== undefined) warn(path, warning);
    }
    for (const field of type.node === 'struct' ? type.fields : []) {
      const inner = [...path.slice(-24), field.key];
      if (!paths.has(field.type)) paths.set(field.type, inner);
      if (fields.has(field)) continue;
      if (requiredInVain.has(field)) warn(inner, '"required" has no effect beside a default');
      if (isHalfLowered(field))
        warn(inner, 'only the first letter of a name is lowered for its key; choose the key with "json"');
      fields.add(field);
    }
    for (const part of childrenOf(type)) if (!paths.has(part)) paths.set(part, path);
  }
  if (schema.priority !== undefined && schema.implements === undefined)
    warn(['priority'], 'it has no effect without "implements"');
  const used = namesInUse.get(schema.types ?? {});
  const reached = reachable(typesOf(schema));
  for (const [name, type] of named) {
    if (!reached.has(type) && !used?.has(name))
      warn(['types', name], `neither input nor output${schema.config ? ' nor config' : ''} uses this type`);
  }
  return [...warnings];
}
