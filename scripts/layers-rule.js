// The lint rule that holds the direction of imports. docs/architecture.md explains the layers.
import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const src = fileURLToPath(new URL('../src', import.meta.url));

/** Each folder may import those in the rows above it. */
const LAYERS = [
  ['model'],
  ['values'],
  ['engine'],
  ['formats'],
  ['compatibility'],
  ['plugin'],
  ['call'],
  ['registry'],
  ['node'],
  ['remote'],
  ['tools', 'tracing'],
  ['transports', 'isolation'],
  ['host'],
  ['onboard', 'scaffold'],
  ['common.ts'],
  ['entries', 'index.ts'],
  ['cli'],
];

const rowOf = (file) => LAYERS.findIndex((row) => row.includes(file.split('/')[0]));

/** The code that reads or writes a format knows no other format, and not its own other half. */
function staysInFormat(from, to) {
  const [, format, half] = /^(formats\/[^/]+\/)(read\/|write\/)/.exec(from) ?? [];
  if (!format || !to.startsWith('formats/') || to.startsWith(format + half)) return true;
  if (!to.startsWith(format))
    return format === 'formats/typescript/' && to === 'formats/schema-file/words.ts';
  // A .proto is written over the one before it.
  return !to.slice(format.length).includes('/') || (format === 'formats/proto/' && half === 'write/');
}

function mayImport(from, to) {
  if (rowOf(from) < 0 || rowOf(to) < 0) return false;
  return (from.split('/')[0] === to.split('/')[0] || rowOf(to) < rowOf(from)) && staysInFormat(from, to);
}

const isPortable = (file) =>
  (rowOf(file) < rowOf('node') || file.startsWith('tools/')) && !file.startsWith('formats/typescript/read/');
const inSrc = (path) => relative(src, path).split(sep).join('/');

export const layers = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const from = inSrc(context.filename);
    function check({ source }) {
      const name = source?.value;
      if (typeof name !== 'string') return;
      const refused = name.startsWith('.')
        ? !mayImport(from, inSrc(resolve(dirname(context.filename), name)))
        : name.startsWith('node:') && isPortable(from);
      if (refused) context.report({ node: source, message: `${from} may not import ${name}.` });
    }
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportNamedDeclaration: check,
      ExportAllDeclaration: check,
    };
  },
};
