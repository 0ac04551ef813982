import { dirname, join, resolve } from 'node:path';
import { issuesError, PluginError } from '../model/error.ts';
import type { Schema } from '../model/meta.ts';
import type { Type } from '../model/types.ts';
import { locateClasses } from '../formats/typescript/read/classes.ts';
import { described } from '../formats/typescript/read/docs.ts';
import { readProject, type SourceProject } from '../formats/typescript/read/project.ts';
import { TypeReader } from '../formats/typescript/read/reader.ts';
import { readTaggedTypes, type TaggedType } from '../formats/typescript/read/tagged.ts';
import { writeTony } from '../formats/tony/write/write.ts';
import { writeModule } from '../formats/typescript/write/module.ts';
import type { FoundSchema } from './bound.ts';
import {
  distinctNames,
  GENERATED_STEM,
  groupBy,
  inDependencyOrder,
  schemaFolderOf,
  schemaNames,
} from './layout.ts';
import { mapViewer, ownRoot } from './map-view.ts';
import type { ExtractOptions, ExtractResult } from './options.ts';
import { writeFiles, YAML_HEADER, type PlannedFile } from './output.ts';
import { endingOf, importOf } from './specifiers.ts';
import { writeYamlBundle, yamlWriter } from './yaml-writer.ts';

/** A tagged type with its schema. `type` is what the module converts. */
type Resolved = FoundSchema & { readonly tagged: TaggedType; readonly type: Type };

function makeSchemas(
  project: SourceProject,
  tagged: readonly TaggedType[],
  options: ExtractOptions,
): Resolved[] {
  const names = schemaNames(project, tagged, options);
  const view = mapViewer();
  return tagged.map((each) => {
    const name = names.get(each) ?? each.name;
    const type = view(each.type);
    const schema: Schema = {
      name,
      version: each.version,
      ...described(each.type.resolve().description),
      input: type,
      output: type,
    };
    const file = join(
      schemaFolderOf(project, each, options),
      `${options.bundle ? GENERATED_STEM : name}.${options.format ?? 'yaml'}`,
    );
    return { tagged: each, type: each.type, schema, file };
  });
}

function planSchemaFiles(
  { problems }: SourceProject,
  made: readonly Resolved[],
  { format, bundle }: ExtractOptions,
): PlannedFile[] {
  const toYaml = yamlWriter(made.map(({ schema }) => schema.input));
  const warned = new Set<string>();
  function toTonyDocument({ schema, tagged }: Resolved): string {
    const { text, warnings } = writeTony(schema.input, 'document', schema.name);
    for (const warning of warnings) {
      // A type stands in the schema of each that uses it, but its own comes first.
      if (!warned.has(warning)) problems.warn(tagged.place, [], warning);
      warned.add(warning);
    }
    return text;
  }
  function textOf(held: readonly Resolved[]): string {
    if (format === 'tony') return held.map(toTonyDocument).join('---\n');
    const schemas = held.map(({ schema }) => schema);
    return bundle ? writeYamlBundle(schemas) : schemas.map(toYaml).join('');
  }
  return [...groupBy(made, ({ file }) => file)].map(([path, held]) => ({
    path,
    text: YAML_HEADER + textOf(held),
  }));
}

function planModule(
  project: SourceProject,
  path: string,
  all: readonly Resolved[],
  classOf: ReturnType<typeof locateClasses>,
): PlannedFile {
  const ending = endingOf(project);
  const names = distinctNames(
    project.folder,
    all.map(({ tagged }) => tagged),
    ({ type }) => type.name,
  );
  const text = writeModule({
    types: all.map(({ tagged, type }) => ({
      name: names.get(tagged) ?? tagged.name,
      type: tagged.type.resolve().node === 'ref' ? ownRoot(type) : type,
      valueType: tagged.exported && importOf(path, tagged.exported, ending),
    })),
    classOf(type) {
      const exported = classOf(type);
      return exported && importOf(path, exported, ending);
    },
  });
  return { path, text };
}

export async function runExtract(path: string, options: ExtractOptions): Promise<ExtractResult> {
  const heading = `Cannot extract schemas from ${path}`;
  const chosen = options.module ? resolve(options.module) : undefined;
  const skip = (file: string): boolean => file === chosen || file.endsWith(`${GENERATED_STEM}.ts`);
  const { project, reader, tagged, made, classOf } = readProject(
    { ...options, path, skip },
    heading,
    (project) => {
      const reader = new TypeReader(project);
      if (project.installed && options.out === undefined)
        throw new PluginError(
          'INVALID_SCHEMA',
          `${path} is an installed package; name a folder for its schemas with -o`,
        );
      const tagged = inDependencyOrder(readTaggedTypes(project, reader, options));
      const made = makeSchemas(
        project,
        tagged.filter(({ binds }) => !binds),
        options,
      );
      if (options.module === false) return { project, reader, tagged, made };
      for (const { place, type } of tagged.filter(({ exported }) => !exported)) {
        project.problems.error(place, [], `export ${type.name}, so that the generated module can name it`);
      }
      return {
        project,
        reader,
        tagged,
        made,
        classOf: locateClasses(
          project,
          reader,
          tagged.map(({ type }) => type),
        ),
      };
    },
  );
  if (tagged.length === 0) {
    const { warnings } = project.problems;
    if (warnings.length > 0 && (options.all || project.installed))
      throw issuesError('INVALID_SCHEMA', heading, warnings);
    const hints = [
      !options.recursive && '--recursive looks in its folders too',
      !options.all && '--all takes every exported type',
    ];
    const hint = hints.some(Boolean) ? ` (${hints.filter(Boolean).join('; ')})` : '';
    const wanted = options.all ? 'exported' : 'tagged /** @schemagen */ or /** @schema */';
    throw new PluginError('NOT_FOUND', `No type in ${path} is ${wanted}${hint}`);
  }

  const resolved = new Map(made.map((each) => [each.tagged, each]));
  for (const each of tagged.filter(({ binds }) => binds)) {
    const own = schemaFolderOf(project, each, options);
    const named = made.filter(({ schema }) => schema.name === each.name);
    const fresh = named.find(({ file }) => dirname(file) === own) ?? named[0];
    const others = [options.out ?? project.folder, project.folder, ...(options.schemaFolders ?? [])].map(
      (folder) => resolve(folder),
    );
    // Only binding needs the readers of schema files, which are slow to load.
    const { bindType } = await import('./bound.ts');
    const bound = await bindType(reader, each, fresh, [
      ...new Set([own, resolve(dirname(each.sourceFile)), ...others]),
    ]);
    if (bound) resolved.set(each, { ...bound, tagged: each });
  }
  if (project.problems.any) throw project.problems.toError(heading);

  const all = tagged.flatMap((each) => resolved.get(each) ?? []);
  const planned = planSchemaFiles(project, made, options);
  const home = resolve((project.installed && options.out) ?? project.folder);
  if (classOf) planned.push(planModule(project, chosen ?? join(home, `${GENERATED_STEM}.ts`), all, classOf));
  return {
    types: all.map(({ tagged: { type, sourceFile, place, binds }, schema, file }) => ({
      typeName: type.name,
      file: resolve(sourceFile),
      line: place.line,
      isBound: binds,
      schema,
      schemaFile: file,
    })),
    // Waiting for the disk after each of hundreds of files is slow, and all of these can be made again.
    files: writeFiles(planned, { dryRun: options.dryRun, flush: false }),
    warnings: project.problems.warnings,
  };
}
