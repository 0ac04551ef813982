import type { Command } from 'commander';
import type { Adapter } from '../../formats/adapter.ts';
import { compileAdapter } from '../../formats/compile-adapter.ts';
import { counted } from '../../engine/scalar-rules.ts';
import type { PluginError } from '../../model/error.ts';
import { formatIssue, type Issue } from '../../model/issue.ts';
import { collect } from '../arguments.ts';
import { readData } from '../data/read.ts';
import { markFailed, print, printJson, printNote, withExamples } from '../output.ts';
import { loadType, withTypeFlags, type TypeFlags } from '../schema-input.ts';

/** Past this many in one file, documents are still judged and counted, but their issues are not listed. */
const MAX_LISTED = 1000;

interface Options extends TypeFlags {
  readonly input: readonly string[];
  readonly output?: boolean;
  readonly rejectUnknown?: boolean;
  readonly json?: boolean;
}

interface Verdict {
  readonly file: string;
  documents: number;
  invalid: number;
  /** `schema` is there where there are several; `document` counts from 1. */
  readonly issues: (Issue & { readonly schema?: string; readonly document?: number })[];
}

const fileIssue = (message: string): Issue => ({
  path: [],
  code: 'syntax',
  message,
  expected: 'data',
  received: 'nothing',
});
const issuesOf = (error: PluginError): readonly Issue[] =>
  error.issues.length > 0 ? error.issues : [fileIssue(error.message)];

async function checkFile(file: string, adapters: ReadonlyMap<string, Adapter>): Promise<Verdict> {
  const verdict: Verdict = { file, documents: 0, invalid: 0, issues: [] };
  for (const { value, error, locate } of await readData(file)) {
    const document = ++verdict.documents;
    const issues = error
      ? issuesOf(error)
      : [...adapters].flatMap(([schema, { check }]) =>
          check(value).map((issue) => (adapters.size > 1 ? { ...issue, schema } : issue)),
        );
    if (issues.length === 0) continue;
    verdict.invalid++;
    if (verdict.issues.length >= MAX_LISTED) continue;
    for (const issue of issues) verdict.issues.push({ ...issue, file, ...locate?.(issue.path), document });
  }
  if (verdict.documents === 0) verdict.issues.push({ ...fileIssue('it holds no data'), file });
  return verdict;
}

function printVerdict({ file, documents, invalid, issues }: Verdict): void {
  if (issues.length === 0) return print(documents === 1 ? `✓ ${file}` : `✓ ${file} (${documents} documents)`);
  printNote(documents > 1 ? `✗ ${file} (${invalid} of ${counted(documents, 'document')})` : `✗ ${file}`);
  for (const issue of issues) {
    const where = documents > 1 && issue.line === undefined ? `document ${issue.document}: ` : '';
    printNote(`  ${where}${formatIssue(issue)}${issue.schema ? ` [${issue.schema}]` : ''}`);
  }
  const listed = new Set(issues.map((issue) => issue.document)).size;
  if (listed < invalid) printNote(`  and the issues of ${counted(invalid - listed, 'more document')}`);
}

async function check(files: readonly string[], options: Options): Promise<void> {
  const adapters = new Map<string, Adapter>();
  for (const schema of options.input) {
    const type = await loadType(schema, options.output ? 'output' : 'input', options);
    adapters.set(
      schema,
      compileAdapter(type, { copy: false, unknownKeys: options.rejectUnknown ? 'reject' : 'strip' }),
    );
  }
  const verdicts: Verdict[] = [];
  for (const file of files) {
    const verdict = await checkFile(file, adapters);
    verdicts.push(verdict);
    if (!options.json) printVerdict(verdict);
  }
  const ok = verdicts.every(({ issues }) => issues.length === 0);
  if (options.json) printJson({ ok, files: verdicts });
  if (!ok) markFailed();
}

export function addCheck(program: Command): void {
  const command = program
    .command('check')
    .description('check data files against a schema')
    .argument('<files...>', 'JSON, JSON Lines, YAML or Tony files; - is standard input')
    .requiredOption(
      '-i, --input <schema>',
      'a schema file, a JSON Schema or a .tony file (repeatable)',
      collect,
    )
    .option('--output', "check against the plugin's output, not its input")
    .option('--reject-unknown', 'refuse keys that a struct does not declare')
    .option('--json', 'print the result as JSON')
    .action(check);
  withExamples(
    withTypeFlags(command),
    'check -i calculator.yaml calls.jsonl',
    'check -i order.schema.json --formats order.json',
    'check -i a.tony -i b.tony user.yaml',
  );
}
