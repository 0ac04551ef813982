import type { Command } from 'commander';
import { diffSchemas, formatChange, type SchemaDiff } from '../../compatibility/diff.ts';
import type { PluginMeta } from '../../formats/infer.ts';
import { toSchema } from '../../formats/type-source.ts';
import { counted } from '../../engine/scalar-rules.ts';
import { wrongVersionNumber } from '../../compatibility/versions.ts';
import { markFailed, print, printJson, printNote, UsageError, warn, withExamples } from '../output.ts';
import { loadMetas } from '../schema-input.ts';

function printChanges(heading: string, { bump, changes }: SchemaDiff): void {
  print(
    `${heading}: ${changes.length === 0 ? 'no changes' : `${counted(changes.length, 'change')}, ${bump}`}`,
  );
  for (const change of changes) print(`  ${change.severity.padEnd(10)}  ${formatChange(change)}`);
  const undecided = changes.filter(({ severity }) => severity === 'undecided').length;
  if (undecided > 0) warn(`${counted(undecided, 'change')} could not be decided, and may break callers`);
}

async function loadOne(path: string): Promise<PluginMeta> {
  const [meta, ...others] = await loadMetas(path);
  if (!meta || others.length > 0) throw new UsageError(`${path} must hold exactly one plugin`);
  return meta;
}

async function diff(oldPath: string, newPath: string, { json }: { json?: boolean }): Promise<void> {
  const [older, newer] = [await loadOne(oldPath), await loadOne(newPath)];
  const result = diffSchemas(older, newer);
  const [from, to] = [toSchema(older).version, toSchema(newer).version];
  const broken = wrongVersionNumber(from, to, result.changes);
  if (json) {
    printJson({
      ok: !broken,
      name: newer.name,
      from,
      to,
      ...result,
      problem: broken?.message,
      suggested: broken?.suggested,
    });
  } else printChanges(`${newer.name} ${from} → ${to}`, result);
  if (!broken) return;
  printNote(`error: ${broken.message}. Version ${broken.suggested} would do.`);
  markFailed();
}

export function addDiff(program: Command): void {
  const command = program
    .command('diff')
    .description('show what a new version breaks; fail if its number promises more than it keeps')
    .argument('<old>', 'the schema file or plugin module of the old version')
    .argument('<new>', 'the schema file or plugin module of the new version')
    .option('--json', 'print the result as JSON')
    .action(diff);
  withExamples(command, 'diff released/calculator.yaml schemas/calculator.yaml');
}
