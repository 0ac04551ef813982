// mdcheck: a Markdown checker that knows no rule and no format. plugbound.yaml says where those come from.
//   tsx main.ts [--format text|github] [file…]
import { readFile } from 'node:fs/promises';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { loadHost } from 'plugbound/node';
import { formatter, type Finding } from './contracts/formatter.ts';
import { rule } from './contracts/rule.ts';

const { values, positionals } = parseArgs({
  options: { format: { type: 'string', default: 'text' } },
  allowPositionals: true,
});
const sample = relative('.', fileURLToPath(new URL('sample.md', import.meta.url)));

await using host = await loadHost(new URL('plugbound.yaml', import.meta.url));
const rules = host.registry.declare(rule);
const formatters = host.registry.declare(formatter);

// A plugin that cannot load, or that fails on a file, costs only its own findings.
const failures = [...host.failures];
const findings: Finding[] = [];
for (const file of positionals.length > 0 ? positionals : [sample]) {
  for (const result of await rules.all({ file, text: await readFile(file, 'utf8') })) {
    if (!result.ok) failures.push(result.error);
    else findings.push(...result.output.problems.map((one) => ({ ...one, file, rule: result.meta.name })));
  }
}
findings.sort((a, b) => a.file.localeCompare(b.file) || a.line - b.line);

const report = await formatters.first({ format: values.format, findings });
if (report) console.log(report.text);
else console.error(`No formatter writes "${values.format}"`);
for (const { message } of failures) console.error(message);

// The sample is meant to have problems.
if (!report || failures.length > 0 || (findings.length > 0 && positionals.length > 0)) process.exitCode = 1;
