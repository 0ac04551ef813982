import { basename, join } from 'node:path';
import { extractSchemas, type OnboardResult } from '../../src/entries/source.ts';
import { PluginError } from '../../src/model/error.ts';
import { deref } from '../../src/model/graph.ts';
import { formatPath } from '../../src/model/issue.ts';
import type { Type } from '../../src/model/types.ts';
import { readProject } from '../../src/formats/typescript/read/project.ts';
import { TypeReader } from '../../src/formats/typescript/read/reader.ts';
import { readTaggedTypes } from '../../src/formats/typescript/read/tagged.ts';
import { builtInOf } from '../../src/values/built-ins.ts';
import { scratch } from '../support/cli.ts';

export const tsconfig = (compilerOptions = {}, rest = {}) =>
  JSON.stringify({
    compilerOptions: {
      target: 'es2022',
      lib: ['es2022'],
      module: 'nodenext',
      strict: true,
      types: [],
      ...compilerOptions,
    },
    ...rest,
  });

/** A folder with these files and, unless they bring one, a tsconfig.json. */
export const project = (files: Record<string, string>) => scratch({ 'tsconfig.json': tsconfig(), ...files });

/** The tagged types of a project, by schema name. */
export function readTypes(files: string | Record<string, string>) {
  const path = project(typeof files === 'string' ? { 'types.ts': files } : files);
  return readProject({ path, recursive: true }, 'Cannot read', (source) => {
    const reader = new TypeReader(source);
    const tagged = readTaggedTypes(source, reader);
    return Object.fromEntries(tagged.map(({ name, type }) => [name, type.resolve()]));
  });
}

/** A type in one line. Named types are given by name. */
export function show(type: Type): string {
  const { node: _, description: __, ...facts } = type as unknown as Record<string, unknown>;
  const rules = Object.entries(facts).filter(
    ([key, value]) =>
      typeof value !== 'object' && !['scalar', 'name', 'resolve', 'fromMap', 'toMap'].includes(key),
  );
  const suffix = rules.length > 0 ? `(${rules.map((rule) => rule.join('=')).join(' ')})` : '';
  switch (type.node) {
    case 'scalar':
      return type.scalar + suffix;
    case 'ref':
      return type.name;
    case 'custom':
      return builtInOf(type)
        ? `${builtInOf(type)}<${show(type.base)}>`
        : type.base.node === 'struct'
          ? `class ${show(type.base)}`
          : `text ${type.name}`;
    case 'enum':
      return type.values.map((value) => JSON.stringify(value)).join('|') || 'never';
    case 'nullable':
      return `${show(type.element)}|null`;
    case 'union':
      return type.variants.map(show).join('|');
    case 'list':
      return `[${[...(type.prefix ?? []), type.element].map(show).join(', ')}]${suffix}`;
    case 'map':
      return `{[${show(type.key)}]: ${show(type.element)}}${suffix}`;
    case 'struct': {
      const fields = type.fields.map((field) => {
        const name = field.key === field.name ? field.key : `${field.name} as ${field.key}`;
        const fallback = field.default === undefined ? '' : ` = ${JSON.stringify(field.default)}`;
        return `${name}${field.required ? '' : '?'}: ${show(field.type)}${fallback}`;
      });
      return `{${[...fields, ...(type.rest ? [`...${show(type.rest)}`] : [])].join(', ')}}`;
    }
    default:
      return type.node;
  }
}

/** The issues of the error that `run` throws, as `file:line path: message`. */
export async function problemsOf(run: () => unknown) {
  try {
    await run();
  } catch (error) {
    if (!(error instanceof PluginError)) throw error;
    return error.issues.map(
      ({ file = '', line, path, message }) => `${basename(file)}:${line} ${formatPath(path)}: ${message}`,
    );
  }
  throw new Error('Nothing was refused');
}

export const failures = ({ checks }: Pick<OnboardResult, 'checks'>) =>
  checks.flatMap(({ name, problems }) => problems.map((problem) => `${name}: ${problem}`));

export const warningsOf = ({ warnings }: Pick<OnboardResult, 'warnings'>) =>
  warnings.map(({ line, path, message }) => `${line} ${formatPath(path)}: ${message}`);

/** Extracts every exported type of one file, and loads the module that this writes. */
export async function extracted(source: string, files: Record<string, string> = {}) {
  const folder = project({ 'tsconfig.json': tsconfig({ types: ['node'] }), 'types.ts': source, ...files });
  const result = await extractSchemas(folder, { all: true });
  const shown = Object.fromEntries(
    result.types.map(({ schema }) => [schema.name, show(deref(schema.input))]),
  );
  return { ...result, folder, shown, module: await import(join(folder, 'schemas.gen.ts')) };
}
