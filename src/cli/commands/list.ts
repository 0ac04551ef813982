import { isAbsolute, relative } from 'node:path';
import type { Command } from 'commander';
import { isHostFile } from '../../host/file/read.ts';
import type { Host, HostStatus } from '../../host/types.ts';
import type { RegisteredMeta } from '../../plugin/types.ts';
import { markFailed, print, printJson, printNote, withExamples } from '../output.ts';
import { divertStdout, markTold, PLUGINS_HELP, withHost } from '../plugins.ts';

type Row = Partial<Pick<RegisteredMeta, 'description' | 'author' | 'tags'>> &
  Omit<HostStatus, 'state'> & { readonly state: HostStatus['state'] | 'loaded' };

/** Each line's cells in columns, and its note under it. */
function printTable(lines: readonly { cells: readonly string[]; note?: string | undefined }[]): void {
  const widths = lines[0]?.cells.map((_, at) =>
    lines.reduce((most, { cells }) => Math.max(most, cells[at]?.length ?? 0), 0),
  );
  for (const { cells, note } of lines) {
    const padded = cells.map((cell, at) => cell.padEnd(widths?.[at] ?? 0));
    print(padded.join('  ').trimEnd());
    if (note) print(note.replace(/^/gm, '    '));
  }
}

const oneLine = (text = ''): string => text.replace(/\s+/g, ' ');

function shortPath(source: string): string {
  const path = isAbsolute(source) ? relative('.', source) : source;
  return path.startsWith('..') || path === '' ? source : path;
}

function printStates(rows: readonly Row[]): void {
  printTable(
    rows.map(({ name = '-', version = '-', state, source, optional, description, error }) => ({
      cells: [
        name,
        version,
        state + (optional && error ? ' (optional)' : ''),
        shortPath(source),
        oneLine(description),
      ],
      note: error?.message,
    })),
  );
}

function printNames(rows: readonly Row[]): void {
  const loaded = rows.filter(({ state }) => state !== 'failed');
  printTable(
    loaded.map(({ name = '', version = '', description }) => ({
      cells: [name, version, oneLine(description)],
    })),
  );
}

/** The registered plugins in the order of the file, however long each took to load, and then whatever did not get in. */
function rowsOf(host: Host, isDry: boolean): Row[] {
  const statuses = new Set(host.status());
  const byLabel = new Map(
    [...statuses]
      .filter(({ error }) => error?.code !== 'DUPLICATE')
      .map((status) => [`${status.name}@${status.version}`, status]),
  );
  const names = [...statuses].map(({ name }) => name);
  const metas = host.registry.list().sort((a, b) => names.indexOf(a.name) - names.indexOf(b.name));
  const registered = metas.flatMap(({ name, version, description, author, tags }): Row[] => {
    const status = byLabel.get(`${name}@${version}`);
    if (!status) return [];
    statuses.delete(status);
    const state = isDry && status.state === 'ready' ? 'loaded' : status.state;
    return [{ name, version, description, author, tags, ...status, state }];
  });
  return [...registered, ...statuses];
}

async function list(plugins: string, { json, start }: { json?: boolean; start?: boolean }): Promise<void> {
  divertStdout();
  const isDry = !(start ?? isHostFile(plugins));
  const isPlain = isDry && !isHostFile(plugins);
  await withHost(plugins, { isDry }, async (host, round) => {
    await round.settled;
    markTold(host.failures);
    if (isPlain && host.registry.list().length === 0) host.refuseEmptiness();
    const rows = rowsOf(host, isDry);
    (json ? printJson : isPlain ? printNames : printStates)(rows);
    if (json || isPlain) for (const { code, message } of host.failures) printNote(`${code}: ${message}`);
    if (host.faults.length > 0) markFailed();
  });
}

export function addList(program: Command): void {
  const command = program
    .command('list')
    .description('list plugins, with the state and the source of each')
    .argument('<plugins>', PLUGINS_HELP)
    .option('--start', 'start the plugins and show their states (default for a host file)')
    .option('--no-start', 'only load them, and run no init (default for a module or a folder)')
    .option('--json', 'print the result as JSON')
    .action(list);
  withExamples(command, 'list plugbound.yaml', 'list plugins --start');
}
