// The lint rule that holds the direction of imports. docs/architecture.md explains the layers.
import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const src = fileURLToPath(new URL('../src', import.meta.url));

const base = ['model/', 'values/', 'text/'];
const portable = [...base, 'engine/', 'read/', 'write/', 'api/', 'registry/'];

/** What each folder may import besides itself. Under read/ and write/, "itself" is one format's folder. */
const allowed = {
  model: [],
  values: ['model/'],
  text: ['model/'],
  engine: base,
  read: [...base, 'engine/check.ts'],
  write: [...base, 'engine/'],
  api: [...base, 'engine/', 'read/', 'write/'],
  registry: [...base, 'engine/', 'api/'],
  node: portable,
  shells: [...portable, 'node/'],
  onboard: [...portable, 'node/', 'shells/'],
};

function mayImport(from, to) {
  const [layer, format] = from.split('/');
  if (!(layer in allowed)) return true;
  const own = layer === 'read' || layer === 'write' ? `${layer}/${format}/` : `${layer}/`;
  return [own, ...allowed[layer]].some((prefix) => to.startsWith(prefix));
}

const isPortable = (file) =>
  portable.some((prefix) => file.startsWith(prefix)) && !file.startsWith('read/source/');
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
