import { isDefinition } from './define.ts';
import type { PluginDefinition } from './types.ts';

/** What a module exports of one kind: as its default, by name, or in an array. */
export function exportsOf<Wanted>(module: object, isWanted: (value: unknown) => value is Wanted): Wanted[] {
  const { default: main } = module as { default?: unknown };
  // CommonJS hands over all of its exports as the default one.
  const inner = typeof main === 'object' && main !== null && !isWanted(main) ? Object.values(main) : [];
  const found = [main, ...inner, ...Object.values(module)].flat().filter(isWanted);
  return found.length === 0 && isWanted(module) ? [module] : [...new Set(found)];
}

export const definitionsIn = (module: object): PluginDefinition[] => exportsOf(module, isDefinition);
