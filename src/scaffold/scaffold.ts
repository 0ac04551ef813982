// Writes a new plugin's folder from a template.
import { basename, join, resolve } from 'node:path';
import { labelOf } from '../call/errors.ts';
import { listWords } from '../model/describe.ts';
import { PluginError } from '../model/error.ts';
import { quote } from '../model/issue.ts';
import { nameProblem } from '../model/version.ts';
import { loadContracts } from '../node/contracts.ts';
import { writeTextFile } from '../node/files.ts';
import { statOf } from '../node/module-files.ts';
import { covers } from '../registry/catalog.ts';
import { exampleOf } from './example.ts';
import type { Blueprint, Implemented, Scaffold, Template } from './template.ts';

/** Each language's template. The first is the default. */
export const TEMPLATES = {
  typescript: async () => (await import('./templates/typescript.ts')).typescript,
  python: async () => (await import('./templates/python.ts')).python,
} satisfies Record<string, () => Promise<Template>>;

export interface ScaffoldOptions {
  readonly language: keyof typeof TEMPLATES;
  /** A module, a package or a schema file. */
  readonly implements?: string;
  /** Which of its contracts, as a name or `name@range`. */
  readonly contract?: string;
  /** The folder. Default: the name. */
  readonly out?: string;
}

/** From `name`, `@scope/name` or `some/folder/name`. */
function namesOf(given: string, out: string | undefined): Omit<Blueprint, 'implements'> {
  const [, scope = '', path = ''] = /^(@[\w.-]+\/)?(.*)$/s.exec(given) ?? [];
  const name = path && basename(resolve(path));
  const slug = name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/([a-z\d])([A-Z])/g, '$1-$2')
    .replace(/[^\w.-]+/g, '-')
    .replace(/^[._-]+|-+$/g, '');
  const problem = nameProblem(name) ?? (slug === '' && 'a package needs a letter from a to z, or a digit');
  if (problem) throw new PluginError('INVALID_INPUT', `${quote(given)} cannot name a plugin: ${problem}`);
  return { name, packageName: (scope + slug).toLowerCase(), folder: resolve(out ?? path) };
}

async function implemented(from: string, wanted: string | undefined): Promise<Implemented> {
  const all = await loadContracts(from, process.cwd());
  const [found, other] = all.filter(({ contract }) => wanted === undefined || covers(wanted, contract));
  if (!found || other) {
    const labels = all.map(({ contract }) => labelOf(contract));
    throw new PluginError('NOT_FOUND', `${from} has ${listWords(labels, 'and')}: name one with --contract`);
  }
  const { input, output } = found.contract;
  return { ...found, from, input: exampleOf(input, 'fromMap'), output: exampleOf(output, 'toMap') };
}

/** Writes nothing if any of the files is there already. */
export async function scaffold(name: string, options: ScaffoldOptions): Promise<Scaffold & Blueprint> {
  const { language, implements: from, contract, out } = options;
  const names = namesOf(name, out);
  const blueprint = { ...names, implements: from === undefined ? from : await implemented(from, contract) };
  const result = (await TEMPLATES[language]())(blueprint);
  const files = Object.entries(result.files).map(([path, text]) => ({
    path: join(names.folder, path),
    text,
  }));
  const taken = files.map(({ path }) => path).filter(statOf);
  if (taken.length > 0) {
    const heading = 'Nothing was written, since these files exist; choose another name or --out:';
    throw new PluginError('DUPLICATE', [heading, ...taken].join('\n  '));
  }
  for (const { path, text } of files) writeTextFile(path, text, { flush: false });
  return { ...blueprint, ...result };
}
