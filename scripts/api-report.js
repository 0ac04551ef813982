// Records the public API in api/: the types of every entry, and the command line. With --check it only compares.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const WORK = resolve('.scratch/api');

/** One module with a namespace for each entry, so that a type that several share is recorded once. */
function writeAllEntries() {
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  const entries = Object.entries(exports).filter(([, target]) => String(target).endsWith('.js'));
  const lines = entries.map(([path, target]) => {
    const name = path.replace('.', 'plugbound').replace('/', '_');
    return `import * as ${name} from '../../${target}';\nexport { ${name} };`;
  });
  mkdirSync(WORK, { recursive: true });
  writeFileSync(`${WORK}/entries.d.ts`, lines.join('\n'));
}

function typesReport() {
  writeAllEntries();
  const silent = { default: { logLevel: 'none' } };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObjectFullPath: undefined,
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: `${WORK}/entries.d.ts`,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: 'nodenext', strict: true, skipLibCheck: true, types: ['node'] },
          files: [`${WORK}/entries.d.ts`],
        },
      },
      apiReport: { enabled: true, reportFolder: WORK, reportTempFolder: WORK, includeForgottenExports: true },
      messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
    },
  });
  const { succeeded } = Extractor.invoke(config, { localBuild: true });
  if (!succeeded) throw new Error('API Extractor failed');
  return readFileSync(`${WORK}/plugbound.api.md`, 'utf8');
}

function commandsReport() {
  const help = (...args) =>
    execFileSync(process.execPath, ['dist/cli/main.js', ...args, '--help'], { encoding: 'utf8' });
  const overview = help();
  const commands = [...overview.matchAll(/^ {2}([a-z]+) \[options\]/gm)].map(([, name]) => name);
  return [overview, ...commands.map((name) => help(name))].join('\n');
}

for (const [file, report] of [
  ['api/plugbound.api.md', typesReport()],
  ['api/commands.txt', commandsReport()],
]) {
  if (!process.argv.includes('--check')) writeFileSync(file, report);
  else if (!existsSync(file) || readFileSync(file, 'utf8') !== report) {
    console.error(`${file} differs from the code. Run \`npm run api\`, and read its diff for breaks.`);
    process.exitCode = 1;
  }
}
