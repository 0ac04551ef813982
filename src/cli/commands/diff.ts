import type { Command } from 'commander';
import { diffSchemas, formatChange, type SchemaDiff } from '../../compatibility/diff.ts';
import type { PluginMeta } from '../../formats/infer.ts';
import { toSchema } from '../../formats/type-source.ts';
import { counted } from '../../engine/scalar-rules.ts';
import { wrongVersionNumber } from '../../compatibility/versions.ts';
import { ANY } from '../../model/common.ts';
import { holdsModules } from '../../node/module-files.ts';
import { markFailed, print, printJson, printNote, UsageError, warn, withExamples } from '../output.ts';
import { loadJsonSchemaType, withJsonSchemaFlags, type JsonSchemaFlags } from '../json-schema-input.ts';
import { loadMetas } from '../schema-input.ts';

interface Options extends JsonSchemaFlags {
  readonly json?: boolean;
}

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

/** Two JSON Schemas have no versions to hold to, so the command fails if data that passed may now be refused. */
function diffTypes(paths: readonly string[], options: Options): boolean {
  const [older, newer] = paths.map((path) =>
    holdsModules(path) ? undefined : loadJsonSchemaType(path, options),
  );
  if (!older && !newer) return false;
  if (!older || !newer) throw new UsageError('a JSON Schema can only be compared with another');
  const result = diffSchemas(
    { name: 'schema', input: older, output: ANY },
    { name: 'schema', input: newer, output: ANY },
  );
  if (options.json) printJson({ ok: !result.breaking, ...result });
  else printChanges(paths.join(' → '), result);
  if (result.breaking) markFailed();
  return true;
}

async function diff(oldPath: string, newPath: string, options: Options): Promise<void> {
  if (diffTypes([oldPath, newPath], options)) return;
  const [older, newer] = [await loadOne(oldPath), await loadOne(newPath)];
  const result = diffSchemas(older, newer);
  const [from, to] = [toSchema(older).version, toSchema(newer).version];
  const broken = wrongVersionNumber(from, to, result.changes);
  if (options.json) {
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
    .argument('<old>', 'the schema file, plugin module or JSON Schema of the old version')
    .argument('<new>', 'the schema file, plugin module or JSON Schema of the new version')
    .option('--json', 'print the result as JSON')
    .action(diff);
  withExamples(withJsonSchemaFlags(command), 'diff released/calculator.yaml schemas/calculator.yaml');
}
