// The packed tarball beside one SDK alone, outside the repository.
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, it, onTestFinished } from 'vitest';
import { MANIFEST, pack, shell } from '../package/packed.ts';
import { ROOT } from '../support/cli.ts';

const IMPORTS = {
  sdk: `
    import { Client } from '@modelcontextprotocol/sdk/client/index.js';
    import { InMemoryTransport } from '@modelcontextprotocol/sdk/inMemory.js';
    import { Server } from '@modelcontextprotocol/sdk/server/index.js';`,
  'client server': `
    import { Client } from '@modelcontextprotocol/client';
    import { InMemoryTransport, Server } from '@modelcontextprotocol/server';`,
};

const PROGRAM = `
  import { PluginRegistry } from 'plugbound';
  import { serveHttp } from 'plugbound/http';
  import { connectMcp, createMcpServer, serveMcpStdio, type McpTarget } from 'plugbound/mcp';

  const far = new PluginRegistry();
  const number = { fields: [{ name: 'n', type: 'int', required: true }] } as const;
  far.register({ name: 'double', input: number, output: number }, ({ n }) => ({ n: 2 * n }));

  if (process.argv[2] === 'serve') await serveMcpStdio(far);
  else {
    const made = await createMcpServer(far);
    const server: Server = made;
    // @ts-expect-error The server has its real type.
    made.nothing;
    // @ts-expect-error And so has a target.
    const wrong: McpTarget = { port: 1 };
    const [near, other] = InMemoryTransport.createLinkedPair();
    const client = new Client({ name: 'test', version: '1.0.0' });
    await Promise.all([server.connect(other), client.connect(near)]);
    const http = await serveHttp(far, { mcp: true });
    const answers: unknown[] = [made instanceof Server];
    for (const target of [client, { url: http.url + '/mcp' }, { command: process.execPath, args: [process.argv[1]!, 'serve'] }]) {
      const registry = new PluginRegistry();
      const connection = await connectMcp(registry, target);
      answers.push(await registry.invoke('double', { n: answers.length }));
      await connection.close();
    }
    await Promise.all([client.close(), http.close()]);
    console.log(JSON.stringify(answers));
  }`;

const PRINTED = { status: 0, stdout: '[true,{"n":2},{"n":4},{"n":6}]\n', stderr: '' };

it.each(Object.keys(IMPORTS))(
  'compiles, runs and bundles with only: %s',
  (names) => {
    const folder = mkdtempSync(join(tmpdir(), 'plugbound-mcp-'));
    onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
    const wanted = [...names.split(' ').map((name) => `@modelcontextprotocol/${name}`), '@types/node'];
    const dependencies = Object.fromEntries(wanted.map((name) => [name, MANIFEST.devDependencies[name]]));
    writeFileSync(join(folder, 'package.json'), JSON.stringify({ type: 'module', dependencies }));
    writeFileSync(join(folder, 'main.ts'), IMPORTS[names] + PROGRAM);
    expect(shell(`npm install "${pack(folder)}"`, folder)).toMatchObject({ status: 0 });
    const installed = readdirSync(join(folder, 'node_modules/@modelcontextprotocol'));
    expect(installed.filter((name) => name !== 'core').join(' ')).toBe(names);

    // Without skipLibCheck, so that our declarations are checked too.
    const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
    const compiled = shell(
      `node "${tsc}" --strict --module nodenext --target es2022 --types node main.ts`,
      folder,
    );
    expect(compiled).toMatchObject({ status: 0, stdout: '' });
    expect(shell('node main.js', folder)).toEqual(PRINTED);

    const banner = {
      js: "const require = process.getBuiltinModule('node:module').createRequire(import.meta.url);",
    };
    const outfile = join(folder, 'bundle.js');
    buildSync({
      entryPoints: [join(folder, 'main.js')],
      bundle: true,
      platform: 'node',
      format: 'esm',
      banner,
      outfile,
    });
    expect(shell('node bundle.js', folder)).toEqual(PRINTED);
  },
  300_000,
);
