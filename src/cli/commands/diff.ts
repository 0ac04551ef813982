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
  readonly contract?: boolean;
}

function printChanges(heading: string, { bump, changes }: SchemaDiff): void {
  print(
    `${heading}: ${changes.length === 0 ? 'no changes' : `${counted(changes.length, 'change')}, ${bump}`}`,
  );
  for (const change of changes) print(`  ${change.severity.padEnd(10)}  ${formatChange(change)}`);
  const undecided = changes.filter(({ severity }) => severity === 'undecided').length;
  if (undecided > 0) warn(`${counted(undecided, 'change')} could not be decided, and may break callers`);
}

/** Each file's one meta, even under a new name. Of several, those of the same name. */
async function loadPairs(oldPath: string, newPath: string): Promise<[PluginMeta, PluginMeta | undefined][]> {
  const [older, newer] = [await loadMetas(oldPath), await loadMetas(newPath)];
  if (older.length === 1 && newer.length === 1) return older.map((meta) => [meta, newer[0]]);
  const byName = (metas: PluginMeta[], path: string): Map<string, PluginMeta> => {
    const named = new Map(metas.map((meta) => [meta.name.toLowerCase(), meta]));
    if (named.size < metas.length) throw new UsageError(`${path} must hold one version of each plugin`);
    return named;
  };
  const successors = byName(newer, newPath);
  return [...byName(older, oldPath)].map(([name, meta]) => [meta, successors.get(name)]);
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

/** Prints the changes, unless they are wanted as JSON, which it gives. */
function judge(older: PluginMeta, newer: PluginMeta | undefined, options: Options): { readonly ok: boolean } {
  const from = toSchema(older).version;
  if (!newer) {
    const gone = { ok: false, name: older.name, from, problem: `${older.name} is gone` };
    printNote(`error: ${gone.problem}, which breaks its callers.`);
    return gone;
  }
  const result = diffSchemas(older, newer, { contract: options.contract });
  const to = toSchema(newer).version;
  const broken = wrongVersionNumber(from, to, result.changes);
  if (!options.json) printChanges(`${newer.name} ${from} → ${to}`, result);
  if (broken) printNote(`error: ${broken.message}. Version ${broken.suggested} would do.`);
  const { message: problem, suggested } = broken ?? {};
  const verdict = { ok: !broken, name: newer.name, from, to, ...result, problem, suggested };
  return verdict;
}

async function diff(oldPath: string, newPath: string, options: Options): Promise<void> {
  if (diffTypes([oldPath, newPath], options)) return;
  const results = (await loadPairs(oldPath, newPath)).map(([older, newer]) => judge(older, newer, options));
  const ok = results.every((result) => result.ok);
  if (options.json) printJson(results.length === 1 ? results[0] : { ok, results });
  if (!ok) markFailed();
}

export function addDiff(program: Command): void {
  const command = program
    .command('diff')
    .description('show what a new version breaks, and fail if its version number is too low for that')
    .argument('<old>', 'the schema file, module or JSON Schema of the old version')
    .argument('<new>', 'the schema file, module or JSON Schema of the new version')
    .option(
      '--contract',
      'also report what breaks the plugins that implement it (default for a contract from defineContract)',
    )
    .option('--json', 'print the result as JSON')
    .action(diff);
  withExamples(withJsonSchemaFlags(command), 'diff released/calculator.yaml schemas/calculator.yaml');
}
