// Which plugin answers to which tool name.
import { PluginError } from '../model/error.ts';
import { quote } from '../model/issue.ts';
import { didYouMean } from '../model/suggest.ts';
import { caretLine } from '../model/version.ts';
import type { RegisteredMeta } from '../plugin/types.ts';
import type { PluginRegistry } from '../registry/registry.ts';
import { identifierOf } from '../remote/identifier.ts';

export interface Tool {
  readonly name: string;
  readonly meta: RegisteredMeta;
  /** A line's own tool answers whenever the line is registered, but is listed only if the bare name is not it. */
  readonly isListed: boolean;
}

type Table = ReadonlyMap<string, Tool>;

function buildTable(registry: PluginRegistry, metas: readonly RegisteredMeta[]): Table {
  const table = new Map<string, Tool>();
  const add = (name: string, meta: RegisteredMeta, isListed: boolean): void =>
    void table.set(name, { name, meta, isListed });
  const isStable = (meta: RegisteredMeta): boolean => !meta.version.includes('-');
  // Versions come in ascending order, so a later one takes over its line.
  for (const meta of metas) {
    const top = registry.get(meta.name) ?? meta;
    const line = caretLine(meta.version);
    add(identifierOf(top.name), top, true);
    const name = identifierOf(top.name, line);
    const earlier = table.get(name)?.meta;
    if (!earlier || isStable(meta) || !isStable(earlier)) add(name, meta, line !== caretLine(top.version));
  }
  return table;
}

const known = new WeakMap<PluginRegistry, { metas: readonly RegisteredMeta[]; table: Table }>();

/**
 * By tool name: what each bare name answers with, and the highest version of each caret line.
 * It compares rather than listens, so a toolbox for each request leaves nothing behind in the registry.
 */
export function toolTable(registry: PluginRegistry): Table {
  const metas = registry.list();
  const last = known.get(registry);
  if (last?.metas.length === metas.length && last.metas.every((meta, at) => meta === metas[at]))
    return last.table;
  const table = buildTable(registry, metas);
  known.set(registry, { metas, table });
  return table;
}

export function listedTools(registry: PluginRegistry): Tool[] {
  return [...toolTable(registry).values()].filter(({ isListed }) => isListed);
}

export function noSuchTool(name: string, offered: readonly Tool[]): PluginError {
  const names = offered.map((tool) => tool.name);
  return new PluginError('NOT_FOUND', `No tool is named ${quote(name)}${didYouMean(name, names)}`);
}
