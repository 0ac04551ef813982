import type { TypeSource } from '../formats/infer.ts';
import { PluginError } from '../model/error.ts';
import { defineContract, isContract, type Contract } from '../plugin/contract.ts';
import { locate } from './locate.ts';
import { holdsModules, modulesAt } from './module-files.ts';
import { importModule } from './modules.ts';
import { exportsOf } from '../plugin/exports.ts';
import { loadSchema } from './schema-files.ts';

export interface FoundContract {
  readonly contract: Contract;
  readonly file: string;
  /** The name under which the file exports it, if it has one of its own. */
  readonly exportName?: string | undefined;
}

/** The contracts of a module, a folder of modules, an installed package or a schema file. There is at least one. */
export async function loadContracts(from: string, folder: string): Promise<FoundContract[]> {
  const root = await locate(from, folder);
  if (!holdsModules(root))
    return [
      { contract: defineContract<TypeSource, TypeSource, boolean>(await loadSchema(root)), file: root },
    ];
  const found = new Map<Contract, FoundContract>();
  for (const { path: file, error } of modulesAt(root)) {
    if (error) throw error;
    const module = await importModule(file);
    for (const contract of exportsOf(module, isContract)) {
      const exportName = Object.entries(module).find(([, value]) => value === contract)?.[0];
      found.set(contract, { contract, file, exportName });
    }
  }
  if (found.size > 0) return [...found.values()];
  throw new PluginError(
    'NOT_FOUND',
    `No contract is exported by ${root}: export what defineContract returns`,
  );
}
