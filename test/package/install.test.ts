// The packed tarball, installed outside the repository as the README says.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { ROOT } from '../support/cli.ts';
import { MANIFEST, pack, shell } from './packed.ts';

const folder = mkdtempSync(join(tmpdir(), 'plugbound-user-'));
const printed = new Map<string, ReturnType<typeof shell>>();
const promised: string[] = [];
let tarball: string;

beforeAll(() => {
  tarball = pack(folder);
  const readme = readFileSync(join(ROOT, 'README.md'), 'utf8');
  for (const [, language, text] of readme.matchAll(/^```(\w+)\n(.*?)^```/gms)) {
    promised.push(...[...text.matchAll(/\S (?:\/\/|#) (.+)$/gm)].map(([, output]) => output));
    if (language === 'sh') {
      for (const line of text.trim().split('\n')) printed.set(line, shell(line, folder));
      continue;
    }
    const file = join(folder, /^(?:\/\/|#) (\S+)\n/.exec(text)![1]);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  }
}, 300_000);
afterAll(() => rmSync(folder, { recursive: true, force: true }));

it("runs the README's commands, which print what its comments say", () => {
  expect([...printed].filter(([, { status }]) => status !== 0)).toEqual([]);
  const output = [...printed.values()].map(({ stdout }) => stdout).join('');
  expect(promised.length).toBeGreaterThan(3);
  for (const text of promised) expect(output).toContain(text);
});

it("type-checks the README's code, our declarations included", () => {
  const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
  const flags = '--noEmit --strict --module nodenext --target es2022';
  expect(shell(`node "${tsc}" ${flags} host.ts plugins/remind.ts`, folder)).toMatchObject({
    stdout: '',
    status: 0,
  });
});

it("brings no shell's library", () => {
  const installed = Object.keys(MANIFEST.peerDependencies).filter((name) =>
    existsSync(join(folder, 'node_modules', name)),
  );
  // The README asks for this one.
  expect(installed).toEqual(['tsx']);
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
