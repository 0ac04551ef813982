// The order, names and files of extracted schemas.
import { dirname, join, relative, resolve, sep } from 'node:path';
import { childrenOf } from '../model/graph.ts';
import type { Type } from '../model/types.ts';
import type { SourceProject } from '../formats/typescript/read/project.ts';
import type { TaggedType } from '../formats/typescript/read/tagged.ts';
import type { ExtractOptions } from './options.ts';
import { bundledName } from './yaml-writer.ts';

export const GENERATED_STEM = 'schemas.gen';

/** Each type after those that it uses; of types that use each other, the later in the source comes first. */
export function inDependencyOrder(tagged: readonly TaggedType[]): TaggedType[] {
  const byType = new Map<Type, TaggedType>(tagged.map((each) => [each.type, each]));
  const ordered: TaggedType[] = [];
  const seen = new Set<Type>();
  const stack: { type?: Type; rest: Iterator<Type> }[] = [{ rest: byType.keys() }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const next = top.rest.next();
    if (next.done) {
      const finished = stack.pop()?.type;
      const each = finished && byType.get(finished);
      if (each) ordered.push(each);
    } else if (!seen.has(next.value)) {
      seen.add(next.value);
      stack.push({ type: next.value, rest: childrenOf(next.value).values() });
    }
  }
  return ordered;
}

export function schemaFolderOf(
  { folder, installed }: SourceProject,
  { sourceFile }: TaggedType,
  { out, flat }: ExtractOptions,
): string {
  return join(resolve(out ?? folder), flat || installed ? '' : relative(folder, dirname(sourceFile)));
}

export function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

/**
 * Where types would share a name within a scope, each gets its source's folder, or else its file, in front:
 * `billing-user`. Case does not count, as on some file systems it does not.
 */
export function distinctNames(
  folder: string,
  tagged: readonly TaggedType[],
  nameOf: (each: TaggedType) => string,
  scopeOf = (_: TaggedType): string => '',
): Map<TaggedType, string> {
  const names = new Map<TaggedType, string>();
  for (const [, group] of groupBy(tagged, (each) => `${scopeOf(each)}/${nameOf(each).toLowerCase()}`)) {
    const byFolder = new Set(group.map(({ sourceFile }) => dirname(sourceFile))).size === group.length;
    for (const each of group) {
      const path = relative(
        folder,
        byFolder ? dirname(each.sourceFile) : each.sourceFile.replace(/(\.d)?\.\w+$/, ''),
      );
      const steps = group.length > 1 ? path.split(sep).filter(Boolean) : [];
      names.set(
        each,
        [...steps.map((step) => step.replace(/[^\p{L}\p{N}_.]+/gu, '-')), nameOf(each)].join('-'),
      );
    }
  }
  return names;
}

/** The name of each schema. Two that cannot be told apart are a problem. */
export function schemaNames(
  project: SourceProject,
  tagged: readonly TaggedType[],
  options: ExtractOptions,
): Map<TaggedType, string> {
  const scopeOf = (each: TaggedType): string => schemaFolderOf(project, each, options);
  const names = distinctNames(project.folder, tagged, ({ name }) => name, scopeOf);
  for (const [, [first, ...twins]] of groupBy(
    tagged,
    (each) => `${scopeOf(each)}/${bundledName(names.get(each) ?? '').toLowerCase()}`,
  )) {
    for (const { place, name } of twins) {
      project.problems.error(
        place,
        [],
        `the schema name ${name} is also that of the type at ${first?.place.file}:${first?.place.line}`,
      );
    }
  }
  for (const [{ place, name }, given] of names) {
    if (given !== name)
      project.problems.warn(
        place,
        [],
        `another type's schema is also called ${name}, so this one is ${given}`,
      );
  }
  return names;
}
