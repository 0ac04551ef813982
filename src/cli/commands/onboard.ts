import { relative } from 'node:path';
import type { Command } from 'commander';
import { onboard, type OnboardOptions } from '../../entries/source.ts';
import { formatIssue } from '../../model/issue.ts';
import { collect } from '../arguments.ts';
import { markFailed, print, printJson, printNote, warn, withExamples } from '../output.ts';

interface Flags extends OnboardOptions {
  readonly service?: string[];
  readonly json?: boolean;
}

async function run(source: string, { service, json, ...options }: Flags): Promise<void> {
  const result = await onboard(source, { ...options, services: service });
  if (!result.ok) markFailed();
  const services = result.services.map(({ schemas, ...rest }) => ({
    ...rest,
    plugins: schemas.map(({ name }) => name),
  }));
  if (json) return printJson({ ...result, services });

  for (const warning of result.warnings) warn(formatIssue(warning));
  for (const { name, plugins, implementation } of services) {
    const methods = plugins.map((plugin) => plugin.slice(name.length + 1)).join(', ');
    const answerer = implementation.endsWith('.ts') ? relative('.', implementation) : implementation;
    print(`${name} (${methods}) is answered by ${answerer}`);
  }
  if (result.skipped.length > 0) print(`Not served: ${result.skipped.join(', ')}`);
  for (const { path, status } of result.files) {
    if (status !== 'unchanged') print(`${status.padEnd(7)} ${relative('.', path)}`);
  }
  for (const { name, passed, detail, problems } of result.checks) {
    print(`${passed ? 'passed' : 'FAILED'}  ${name} (${detail})`);
    for (const problem of problems) printNote(`  ${problem}`);
  }
  if (result.ok) print(`To serve it, run npm install and npm start in ${options.out}`);
}

export function addOnboard(program: Command): void {
  const command = program
    .command('onboard')
    .description(
      'write and check a package that serves TypeScript interfaces, classes and functions over gRPC',
    )
    .argument('<path>', 'a TypeScript file, a folder of them, or an installed package')
    .requiredOption('-o, --out <dir>', 'the folder to write the package to')
    .option('-r, --recursive', 'look in subfolders too')
    .option('-p, --project <tsconfig>', 'the tsconfig.json to follow (default: the nearest)')
    .option('--service <name>', 'serve only this service (repeatable)', collect)
    .option('--package <name>', 'the protobuf package, such as shop.v1')
    .option('--go-package <path>', 'the Go import path, for the option go_package')
    .option('--strict', 'fail if a service or a method cannot be served')
    .option('--json', 'print the result as JSON')
    .action(run);
  withExamples(command, 'onboard src/ledger.ts -o ledger-service');
}
