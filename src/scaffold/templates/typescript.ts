// An npm package: TypeScript built by tsc, and tested by Node's own runner.
import { PluginError } from '../../model/error.ts';
import { ownRanges, plugboundSource, readManifest, toJson } from '../../node/manifest.ts';
import { ownPath } from '../../node/own-package.ts';
import type { Blueprint, Template } from '../template.ts';
import { implementingCode, plainCode, type PluginCode } from './typescript-code.ts';

const TSCONFIG = {
  compilerOptions: {
    target: 'es2023',
    module: 'nodenext',
    types: ['node'],
    strict: true,
    skipLibCheck: true,
    declaration: true,
    rootDir: 'src',
    outDir: 'dist',
  },
  include: ['src'],
};

function manifestOf({ packageName }: Blueprint, { peer }: PluginCode, plugbound: string | undefined): object {
  const manifest = {
    name: packageName,
    version: '0.1.0',
    keywords: ['plugbound-plugin'],
    type: 'module',
    exports: './dist/index.js',
    files: ['dist'],
    scripts: { build: 'tsc', test: 'tsc && node --test', prepack: 'tsc' },
    dependencies: ownRanges(['zod']),
    peerDependencies: {
      plugbound: `^${readManifest(ownPath())?.version}`,
      ...(peer && { [peer.name]: peer.range }),
    },
    devDependencies: {
      ...ownRanges(['@types/node', 'typescript']),
      plugbound,
      ...(peer && { [peer.name]: peer.source }),
    },
  };
  if (Object.hasOwn({ ...manifest.dependencies, ...manifest.devDependencies }, packageName))
    throw new PluginError('INVALID_INPUT', `The plugin depends on ${packageName}, so it needs another name`);
  return manifest;
}

const readme = ({ packageName }: Blueprint, { about, config }: PluginCode): string => `# ${packageName}

${about} Its code is in \`src/index.ts\`.

\`\`\`sh
npm install
npm test   # builds it, and runs the tests
npm pack   # makes the file that a host installs
\`\`\`

Install that file in the host with \`npm install\`, and name the package in the host file:

\`\`\`yaml
plugins:
  - from: '${packageName}'
    config: ${config}
\`\`\`
`;

export const typescript: Template = (blueprint) => {
  const code = blueprint.implements
    ? implementingCode(blueprint, blueprint.implements)
    : plainCode(blueprint);
  const plugbound = plugboundSource(process.cwd(), blueprint.folder);
  const unknownSource = 'Where this plugbound came from is not known: name its tarball or git URL';
  return {
    files: {
      'package.json': toJson(manifestOf(blueprint, code, plugbound)),
      'tsconfig.json': toJson(TSCONFIG),
      '.gitignore': 'node_modules\ndist\n*.tgz\n',
      'README.md': readme(blueprint, code),
      ...code.files,
    },
    commands: [plugbound ? 'npm install' : 'npm install --save-dev <plugbound>', 'npm test'],
    warnings: [...(plugbound ? [] : [unknownSource]), ...(code.warnings ?? [])],
  };
};
