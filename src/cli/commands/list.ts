import type { Command } from 'commander';
import { loadPlugins } from '../../node/plugins.ts';
import { PluginRegistry } from '../../registry/full-registry.js';
import { print, printJson, withExamples } from '../output.ts';
import { divertStdout } from '../plugins.ts';

async function list(plugins: string, { json }: { json?: boolean }): Promise<void> {
  divertStdout();
  // A registry checks and orders the metas. It gets no plugin's code, so no `init` runs.
  const registry = new PluginRegistry();
  for (const { meta } of await loadPlugins(plugins)) registry.register(meta, () => undefined);
  const rows = registry
    .list()
    .map(({ name, version, description, author, tags }) => ({ name, version, description, author, tags }));
  if (json) return printJson(rows);

  const width = (column: 'name' | 'version'): number =>
    rows.reduce((most, row) => Math.max(most, row[column].length), 0);
  const [nameWidth, versionWidth] = [width('name'), width('version')];
  for (const { name, version, description = '' } of rows) {
    print(
      `${name.padEnd(nameWidth)}  ${version.padEnd(versionWidth)}  ${description.replace(/\s+/g, ' ')}`.trimEnd(),
    );
  }
}

export function addList(program: Command): void {
  const command = program
    .command('list')
    .description('list the names, versions and descriptions of plugins')
    .argument('<plugins>', 'a plugin module, or a folder of them')
    .option('--json', 'print the list as JSON')
    .action(list);
  withExamples(command, 'list plugins');
}
