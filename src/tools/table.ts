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
  /** Whether it stands for its plugin's bare name, rather than for a caret line. */
  readonly isBare: boolean;
  /** A line's own tool answers whenever the line is registered, but is listed only if the bare name is not it. */
  readonly isListed: boolean;
}

type Table = ReadonlyMap<string, Tool>;

function buildTable(registry: PluginRegistry, metas: readonly RegisteredMeta[]): Table {
  const table = new Map<string, Tool>();
  const add = (tool: Tool): void => void table.set(tool.name, tool);
  const isStable = (meta: RegisteredMeta): boolean => !meta.version.includes('-');
  // Versions come in ascending order, so a later one takes over its line.
  for (const meta of metas) {
    const top = registry.get(meta.name) ?? meta;
    const line = caretLine(meta.version);
    add({ name: identifierOf(top.name), meta: top, isBare: true, isListed: true });
    const name = identifierOf(top.name, line);
    const earlier = table.get(name)?.meta;
    if (!earlier || isStable(meta) || !isStable(earlier))
      add({ name, meta, isBare: false, isListed: line !== caretLine(top.version) });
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

export function toolNamed(registry: PluginRegistry, name: string): Tool | undefined {
  // Most calls are by a bare name, which can be confirmed without a look at every plugin.
  const last = known.get(registry)?.table.get(name);
  return last?.isBare && registry.get(last.meta.name) === last.meta ? last : toolTable(registry).get(name);
}

export function listedTools(registry: PluginRegistry): Tool[] {
  return [...toolTable(registry).values()].filter(({ isListed }) => isListed);
}

export function noSuchTool(name: string, offered: readonly Tool[]): PluginError {
  const names = offered.map((tool) => tool.name);
  return new PluginError('NOT_FOUND', `No tool is named ${quote(name)}${didYouMean(name, names)}`);
}
