import { readdirSync, rmSync } from 'node:fs';
import { join, resolve, sep } from 'node:path';
import { generateProto } from '../formats/proto/index.ts';
import { stringifySchema } from '../formats/schema-file/index.ts';
import { PluginError } from '../model/error.ts';
import type { Schema } from '../model/meta.ts';
import { normalizeVersion } from '../model/version.ts';
import { shownPath } from '../formats/typescript/read/problems.ts';
import { readProject } from '../formats/typescript/read/project.ts';
import { TypeReader } from '../formats/typescript/read/reader.ts';
import { readServices } from '../formats/typescript/read/services.ts';
import { locateTextClasses } from '../formats/typescript/read/text-classes.ts';
import { writeModule, type ModulePlan } from '../formats/typescript/write/module.ts';
import { writeMessages, writePlugins, writeStub } from './binding.ts';
import { warnOfBreaks } from './breaks.ts';
import { checkPackage } from './checks.ts';
import { DefaultExports } from './defaults.ts';
import { writeMain } from './main-file.ts';
import { readManifest, relativePath } from '../node/manifest.ts';
import { planConfig, planManifest } from './manifest.ts';
import { mapViewer, ownRoot } from './map-view.ts';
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
function planProto(
  folder: string,
  schemas: readonly Schema[],
  services: readonly ServedService[],
  name: string | undefined,
): PlannedFile & { earlier?: string } {
  const earlier = filesUnder(join(folder, 'proto')).find(
    (path) => path.endsWith(sep + PROTO_NAME) && isGenerated(existingText(path) ?? ''),
  );
  const previous = earlier && existingText(earlier);
  const [only, ...others] = services;
  const fresh = others.length === 0 ? `${only?.service.name.toLowerCase()}.v1` : undefined;
  const text = generateProto(schemas, { previous, package: name ?? (previous ? undefined : fresh) });
  const steps = /^package (.+);$/m.exec(text)?.[1]?.split('.') ?? [];
  return { path: join(folder, 'proto', ...steps, PROTO_NAME), text, earlier };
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
  if (target.skip(resolve(path))) {
    throw new PluginError(
      'INVALID_SCHEMA',
      `The package needs a folder of its own, but ${shownPath(folder)} holds the source`,
    );
  }
  const { project, services, classOf } = readProject(target, `Cannot onboard ${path}`, (project) => {
    const reader = new TypeReader(project);
    const found = readServices(project, reader, options.services);
    reader.finish();
    return {
      project,
      services: planServices(found, folder, version, project.problems),
      classOf: locateTextClasses(project, reader),
    };
  });
  if (services.length === 0)
    throw new PluginError('NOT_FOUND', `${path} exports no interface or class with a method to serve`);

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
  const proto = planProto(folder, [...schemas.values()], services, options.package);
  const adapters = join(folder, 'adapters.ts');
  const defaults = new DefaultExports(folder);
  const planned: PlannedFile[] = [
    planManifest(project, folder, version),
    planConfig(project, folder),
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
      text: writePlugins(folder, services, (each) => defaults.route(each)),
    },
    ...defaults.plan(),
    { path: join(folder, 'main.ts'), text: writeMain(relativePath(folder, proto.path)) },
    ...services.flatMap((each) =>
      each.implementation ? [] : [{ path: each.stub, text: writeStub(each), isEditable: true }],
    ),
  ];
  const oldSchemas = filesUnder(join(folder, 'schemas')).filter((file) => file.endsWith('.yaml'));
  warnOfBreaks(oldSchemas, schemas, version, project.problems);
  const files = [
    ...writeFiles(planned),
    ...removeStale([...oldSchemas, defaults.path, ...(proto.earlier ? [proto.earlier] : [])], planned),
  ];

  const checks = checkPackage({ folder, proto: proto.path, schemas });
  return {
    ok: checks.every(({ passed }) => passed),
    services: services.map(({ service, rpcs, implementation, stub }) => ({
      name: service.name,
      schemas: rpcs.map(({ schema }) => asMaps(schema)),
      implementation: implementation?.name ?? stub,
    })),
    proto: proto.path,
    files,
    checks,
    warnings: project.problems.warnings,
  };
}
