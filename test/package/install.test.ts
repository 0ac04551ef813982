// The packed tarball, installed outside the repository as the README says. The other pages share that install.
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { ROOT } from '../support/cli.ts';
import { findProgram } from '../support/programs.ts';
import { follow, runCommand, stepsOf } from './follow.ts';
import { MANIFEST, pack, shell } from './packed.ts';

vi.setConfig({ testTimeout: 300_000 });

const folder = mkdtempSync(join(tmpdir(), 'plugbound-user-'));
let tarball: string;

beforeAll(() => void (tarball = pack(folder)));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

function expectToCompile(page, cwd, flags = '') {
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const files = stepsOf(page).flatMap(({ file }) => (/^(?!examples\/).*\.ts$/.test(file) ? file : []));
  const line = `node "${tsc}" --noEmit --strict --module nodenext --target es2022 ${flags} ${files.join(' ')}`;
  expect(shell(line, cwd)).toMatchObject({ stdout: '', status: 0 });
}

// The tests below need what this one installs.
it('does what the README says', () => follow('README.md', folder));

it("type-checks the README's code, our declarations included", () => expectToCompile('README.md', folder));

it.for([
  ['bun', 'run --no-install'],
  ['deno', 'run --allow-read --allow-env'],
])("runs the README's first program on %s", ([runtime, flags], { skip }) => {
  const program = findProgram(runtime, `the README on ${runtime}`, { isOptional: true });
  if (!program) skip();
  const { line, prints } = stepsOf('README.md').find((step) => step.prints);
  runCommand({ line: line.replace('npx tsx', `"${program}" ${flags}`), prints }, folder);
});

it.for(['getting-started', 'recipes'])(
  'does what docs/%s.md says, and it compiles',
  async (name, { skip }) => {
    const [page, own] = [`docs/${name}.md`, join(folder, name)];
    if (!findProgram('curl', page)) skip();
    mkdirSync(own);
    await follow(page, own, { borrows: true });
    const types = `--typeRoots "${join(ROOT, 'node_modules/@types')}" --types node`;
    expectToCompile(page, own, `--skipLibCheck ${types}`);
  },
);

it("brings no shell's library", () => {
  const installed = Object.keys(MANIFEST.peerDependencies).filter((name) =>
    existsSync(join(folder, 'node_modules', name)),
  );
  // The README asks for tsx, which brings esbuild.
  expect(installed).toEqual(['esbuild', 'tsx']);
});

it('loads every entry without those libraries', () => {
  const entries = Object.keys(MANIFEST.exports).filter((path) => /^\.(\/\w+)?$/.test(path));
  const imports = entries.map((path) => `import '${path.replace('.', 'plugbound')}';`);
  writeFileSync(join(folder, 'entries.js'), imports.join('\n'));
  expect(shell('node entries.js', folder)).toEqual({ status: 0, stdout: '', stderr: '' });
});

it.each([
  ['serve plugins --grpc 0', '@grpc/grpc-js'],
  ['serve plugins --mcp', '@modelcontextprotocol/server'],
  ['extract plugins', 'ts-morph'],
])('says what to install for `%s`', (command, library) => {
  const { status, stderr } = shell(`npx plugbound ${command}`, folder);
  expect(stderr).toContain(`Run: npm install ${library}`);
  expect(status).toBe(1);
});

it('passes publint', () => {
  expect(shell(`npx publint --strict "${tarball}"`, ROOT)).toMatchObject({ status: 0 });
});

it('passes are-the-types-wrong, as a package of ES modules', () => {
  expect(shell(`npx attw --profile esm-only "${tarball}"`, ROOT)).toMatchObject({ status: 0 });
});
