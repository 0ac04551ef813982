import { existsSync, readdirSync, rmSync } from 'node:fs';
import { basename, join, resolve, sep } from 'node:path';
import { generateProto, type ProtoOptions } from '../formats/proto/index.ts';
import { readProto } from '../formats/proto/read/link.ts';
import { planProto } from '../formats/proto/write/plan.ts';
import { stringifySchema } from '../formats/schema-file/index.ts';
import { PluginError } from '../model/error.ts';
import { reachable } from '../model/graph.ts';
import type { Schema } from '../model/meta.ts';
import { normalizeVersion } from '../model/version.ts';
import { locateClasses } from '../formats/typescript/read/classes.ts';
import { planMixtures } from '../formats/typescript/read/mixtures.ts';
import { shownPath, type Problems } from '../formats/typescript/read/problems.ts';
import { readProject } from '../formats/typescript/read/project.ts';
import { TypeReader } from '../formats/typescript/read/reader.ts';
import { readServices } from '../formats/typescript/read/services.ts';
import { writeModule, type ModulePlan } from '../formats/typescript/write/module.ts';
import { writePlugins, writeStub } from './binding.ts';
import { warnOfBreaks } from './breaks.ts';
import { checkPackage } from './checks.ts';
import { planClient } from './client-file.ts';
import { DefaultExports } from './defaults.ts';
import { planErrors } from './errors-file.ts';
import { writeMain } from './main-file.ts';
import { readManifest, relativePath } from '../node/manifest.ts';
import { planConfig, planManifest } from './manifest.ts';
import { mapViewer, ownRoot } from './map-view.ts';
import { writeMessages } from './messages-file.ts';
import type { OnboardOptions, OnboardResult, OutputFile } from './options.ts';
import { existingText, isGenerated, writeFiles, YAML_HEADER, type PlannedFile } from './output.ts';
import { planServices, type ServedService } from './served.ts';
import { importOf } from './specifiers.ts';

const FIRST_VERSION = '1.0.0';
const PROTO_NAME = 'plugins.proto';

function filesUnder(folder: string): string[] {
  try {
    return readdirSync(folder, { recursive: true, encoding: 'utf8' })
      .sort()
      .map((name) => join(folder, name));
  } catch {
    return [];
  }
}

/** The file of an earlier run hands on its field numbers, even where the package is now another. */
function findEarlierProto(folder: string): string | undefined {
  return filesUnder(join(folder, 'proto')).find(
    (path) => path.endsWith(sep + PROTO_NAME) && isGenerated(existingText(path) ?? ''),
  );
}

function planProtoFile(
  folder: string,
  schemas: readonly Schema[],
  services: readonly ServedService[],
  { package: name, goPackage, previous }: ProtoOptions,
): PlannedFile {
  const declared = services.filter(({ service }) => service.isDeclared);
  const [only, ...others] = declared.length > 0 ? declared : services;
  const fresh = others.length === 0 ? `${only?.service.name.toLowerCase()}.v1` : undefined;
  const text = generateProto(schemas, {
    previous,
    goPackage,
    package: name ?? (previous ? undefined : fresh),
  });
  const steps = /^package (.+);$/m.exec(text)?.[1]?.split('.') ?? [];
  return { path: join(folder, 'proto', ...steps, PROTO_NAME), text };
}

/** Mixtures are new members of a oneof, so a package that has none gets them only once its wire changes anyway. */
function addMixtures(schemas: readonly Schema[], previous: string | undefined, problems: Problems): void {
  const add = planMixtures(reachable(schemas.flatMap(({ input, output }) => [input, output])));
  const drift =
    add && previous && planProto(schemas, { previous: readProto(previous, 'the previous .proto') }).drift;
  // A getter that is a list has become optional, which adds its flag though the source is the same.
  const changes = drift
    ? [...drift.added, ...drift.lost].filter((line) => !line.endsWith('_empty is new'))
    : [];
  if (!drift || changes.length > 0) return add?.();
  problems.warn(
    {},
    [],
    'a value with members of several alternatives of a union keeps those of one, as the .proto has no place for more',
  );
}

function writeAdapters(services: readonly ServedService[], classOf: ModulePlan['classOf']): string {
  const rpcs = services
    .flatMap((service) => service.rpcs)
    .map((rpc) => {
      const { input, output } = rpc.schema;
      return { ...rpc, schema: { ...rpc.schema, input: ownRoot(input), output: ownRoot(output) } };
    });
  const types = rpcs.flatMap(({ schema, request, response }) =>
    (
      [
        [request.text, schema.input],
        [response.text, schema.output],
      ] as const
    ).map(([name, type]) => ({ name, type, valueType: { name, from: './messages.js' } })),
  );
  return writeModule({
    types,
    metas: rpcs.map(({ meta, schema }) => ({ exportName: meta.text, schema })),
    classOf,
  });
}

function removeStale(paths: readonly string[], kept: readonly PlannedFile[]): OutputFile[] {
  const stale = paths.filter(
    (path) => !kept.some((file) => file.path === path) && isGenerated(existingText(path) ?? ''),
  );
  for (const path of stale) rmSync(path);
  return stale.map((path) => ({ path, status: 'removed' }));
}

export function runOnboard(path: string, options: OnboardOptions): OnboardResult {
  const folder = resolve(options.out);
  const version = normalizeVersion(String(readManifest(folder)?.version)) ?? FIRST_VERSION;
  const target = {
    ...options,
    path,
    skip: (each: string) => each === folder || each.startsWith(folder + sep),
  };
  if (existsSync(path) && target.skip(resolve(path))) {
    throw new PluginError(
      'INVALID_SCHEMA',
      `The package needs a folder of its own, but ${shownPath(folder)} holds the source`,
    );
  }
  const oldSchemas = filesUnder(join(folder, 'schemas')).filter((file) => file.endsWith('.yaml'));
  const served = new Set(oldSchemas.map((file) => basename(file).replace(/\..*/, '')));
  const { project, services, skipped, classOf } = readProject(target, `Cannot onboard ${path}`, (project) => {
    const reader = new TypeReader(project);
    const { services: found, skipped } = readServices(project, reader, { ...options, served });
    const types = found.flatMap(({ methods }) => methods.flatMap(({ input, output }) => [input, output]));
    const services = planServices(found, folder, version, project.problems);
    return { project, services, skipped, classOf: locateClasses(project, reader, types) };
  });
  if (services.length === 0)
    throw new PluginError(
      'NOT_FOUND',
      `${path} exports no function, and no interface or class with a method to serve`,
    );

  const earlier = findEarlierProto(folder);
  const previous = earlier && existingText(earlier);
  if (served.size > 0 && !previous) {
    const message =
      "the last run's .proto is missing or empty, so fields are numbered afresh; restore it if it has callers";
    project.problems.warn({ file: shownPath(join(folder, 'proto')) }, [], message);
  }
  addMixtures(
    services.flatMap(({ rpcs }) => rpcs.map(({ schema }) => schema)),
    previous,
    project.problems,
  );
  const view = mapViewer();
  const asMaps = (schema: Schema): Schema => ({
    ...schema,
    input: view(schema.input),
    output: view(schema.output),
  });
  const schemas = new Map(
    services.flatMap(({ rpcs }) =>
      rpcs.map(({ schema }) => [join(folder, 'schemas', `${schema.name}.yaml`), asMaps(schema)]),
    ),
  );
  const proto = planProtoFile(folder, [...schemas.values()], services, { ...options, previous });
  const [client, errors] = [planClient(folder, services), planErrors(project, folder)];
  const adapters = join(folder, 'adapters.ts');
  const defaults = new DefaultExports(folder);
  const planned: PlannedFile[] = [
    planManifest(project, folder, version),
    planConfig(project, folder, basename(client.path)),
    { path: join(folder, 'buf.yaml'), text: 'version: v2\nmodules:\n  - path: proto\n', isEditable: true },
    proto,
    ...[...schemas].map(([file, schema]) => ({ path: file, text: YAML_HEADER + stringifySchema(schema) })),
    { path: join(folder, 'messages.ts'), text: writeMessages(folder, services) },
    {
      path: adapters,
      text: writeAdapters(services, (type) => {
        const exported = classOf(type);
        return exported && importOf(adapters, defaults.route(exported, true), 'js');
      }),
    },
    {
      path: join(folder, 'plugins.ts'),
      text: writePlugins(folder, services, errors.path, (each) => defaults.route(each)),
    },
    errors,
    client,
    ...defaults.plan(),
    { path: join(folder, 'main.ts'), text: writeMain(relativePath(folder, proto.path)) },
    ...services.flatMap((each) =>
      each.stub === undefined ? [] : [{ path: each.stub, text: writeStub(each), isEditable: true }],
    ),
  ];
  warnOfBreaks(oldSchemas, schemas, version, project.problems);
  const files = [
    ...writeFiles(planned),
    ...removeStale([...oldSchemas, defaults.path, ...(earlier ? [earlier] : [])], planned),
  ];

  const checks = checkPackage({ folder, proto: proto.path, schemas, installed: project.installed });
  return {
    ok: checks.every(({ passed }) => passed),
    services: services.map(({ service, rpcs, implementation, stub }) => ({
      name: service.name,
      schemas: rpcs.map(({ schema }) => asMaps(schema)),
      implementation: stub ?? implementation?.name ?? service.name,
    })),
    skipped,
    proto: proto.path,
    files,
    checks,
    warnings: project.problems.warnings,
  };
}
