// npm run bench:size. What a browser downloads for some imports, minified by esbuild.
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';

const IMPORTS = [
  "export * from 'plugbound'",
  "export { PluginRegistry } from 'plugbound'",
  "export { PluginRegistry } from 'plugbound/core'",
  "export { compileAdapter } from 'plugbound/core'",
  "export { definePlugin } from 'plugbound'",
  "export * from 'plugbound/runtime'",
  "export * from 'plugbound/client'",
];

const kilobytes = (bytes) => `${(bytes.length / 1000).toFixed(1)} kB`.padStart(10);

console.log('\nBundled for a browser');
for (const contents of IMPORTS) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: import.meta.dirname },
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    tsconfigRaw: {},
    write: false,
  });
  const [{ contents: bytes }] = outputFiles;
  console.log(`  ${contents.padEnd(50)}${kilobytes(bytes)}${kilobytes(gzipSync(bytes))} gzipped`);
}
