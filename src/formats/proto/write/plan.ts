// From plugins to one file: its services, its messages, and the layout of every call.
import compare from 'semver/functions/compare.js';
import { PluginError } from '../../../model/error.ts';
import { quote } from '../../../model/issue.ts';
import type { Schema } from '../../../model/meta.ts';
import { caretLine, lineOf } from '../../../model/version.ts';
import {
  fullServiceName,
  markOf,
  withMark,
  type ProtoFile,
  type ProtoMethod,
  type ProtoService,
} from '../descriptor.ts';
import type { MessageForm } from './layout.ts';
import { importsFor } from '../read/link.ts';
import { printString } from '../strings.ts';
import { firstFree, pascalCase } from './names.ts';
import type { Drift } from './numbering.ts';
import { movedTo, type Placed } from './scopes.ts';
import { shapeOf } from './shapes.ts';
import { TypeTable } from './types.ts';

const DEFAULT_PACKAGE = 'plugins.v1';

export interface PlanOptions {
  readonly package?: string;
  readonly service?: string;
  readonly goPackage?: string;
  readonly previous?: ProtoFile;
  /** False names as 0.1.0 did: an enum of numbers is an `int32`, and a variant `true`, not `ok`. The wire is the same. */
  readonly readableNames?: boolean;
}

/** One rpc. It serves one caret range of a plugin, with the types of the highest version there. */
export interface Route {
  /** `/package.Service/Method` */
  readonly path: string;
  readonly schema: Schema;
  readonly request: MessageForm;
  /** Where the schema says `stream`, one chunk. */
  readonly response: MessageForm;
}

export interface ProtoPlan {
  readonly file: ProtoFile;
  readonly routes: readonly Route[];
  readonly drift: Drift;
  /** The previous rpcs that have no plugin now. */
  readonly unserved: readonly string[];
}

interface RpcSite {
  readonly service: string;
  readonly method: string;
  readonly old?: ProtoMethod;
}

type Versioned = Pick<Schema, 'name' | 'version'>;

/** The plugin that an rpc of ours was written for. */
function pluginOf(method: ProtoMethod): Versioned | undefined {
  const [, name, version] = /^(.+)@(\d+\.\d+\.\d+[^@]*)$/s.exec(markOf(method.comment, 'Plugin') ?? '') ?? [];
  return name === undefined || version === undefined ? undefined : { name, version };
}

/** The highest version of each caret range, a stable one if there is one. By name, then by version. */
function leadersOf(schemas: readonly Schema[]): Schema[] {
  const leaders = new Map<string, Schema>();
  const ascending = schemas.toSorted((a, b) => {
    const [left, right] = [a.name.toLowerCase(), b.name.toLowerCase()];
    return left === right ? compare(a.version, b.version) : left < right ? -1 : 1;
  });
  for (const schema of ascending) {
    const isStable = leaders.get(lineOf(schema))?.version.includes('-') === false;
    if (!isStable || !schema.version.includes('-')) leaders.set(lineOf(schema), schema);
  }
  return [...leaders.values()];
}

function wantedPlace({ name }: Schema, service: string | undefined): RpcSite {
  const dot = name.lastIndexOf('.');
  const isDotted = dot > 0 && dot < name.length - 1;
  return {
    service: pascalCase(isDotted ? name.slice(0, dot) : (service ?? name), 'Plugin').replace(
      /(?<=.)Service$/,
      '',
    ),
    method: pascalCase(isDotted ? name.slice(dot + 1) : name, 'Call'),
  };
}

/** An rpc stays with the plugin and range that it had. The plain name goes to the lowest range that has no rpc yet. */
function placesOf(leaders: readonly Schema[], table: TypeTable, options: PlanOptions): Map<Schema, RpcSite> {
  const before = (options.previous?.services ?? []).flatMap(({ name, methods }) =>
    methods.map((old) => ({ service: name, method: old.name, old, plugin: pluginOf(old) })),
  );
  const free = new Set(before);
  const places = new Map<Schema, RpcSite>();
  type Test = (place: (typeof before)[number], schema: Schema) => boolean;
  const tests: Test[] = [
    ({ plugin }, schema) => plugin !== undefined && lineOf(plugin) === lineOf(schema),
    ({ plugin }, schema) => plugin?.name.toLowerCase() === schema.name.toLowerCase(),
    ({ plugin, service, method }, schema) => {
      const wanted = wantedPlace(schema, options.service);
      return (
        !plugin &&
        method === wanted.method &&
        (!schema.name.includes('.') || service.replace(/Service$/, '') === wanted.service)
      );
    },
  ];
  for (const test of tests) {
    for (const schema of leaders) {
      const place = places.has(schema) ? undefined : [...free].find((other) => test(other, schema));
      if (place && free.delete(place)) places.set(schema, place);
    }
  }

  const paths = new Set(before.map(({ service, method }) => `${service}/${method}`));
  const placed = new Set([...places.keys()].map(({ name }) => name.toLowerCase()));
  for (const schema of leaders.filter((leader) => !places.has(leader))) {
    const wanted = wantedPlace(schema, options.service);
    const service = firstFree((suffix) => `${wanted.service}${suffix}Service`, table.top.isTaken);
    const line = placed.has(schema.name.toLowerCase())
      ? `V${caretLine(schema.version).replaceAll('.', 'x')}`
      : '';
    const method = firstFree(
      (suffix) => wanted.method + line + (suffix && `Alt${suffix}`),
      (name) => paths.has(`${service}/${name}`),
    );
    paths.add(`${service}/${method}`);
    placed.add(schema.name.toLowerCase());
    places.set(schema, { service, method });
  }
  for (const { service } of places.values()) table.top.hold(service);
  return places;
}

/** `buf lint` wants a message of its own on each side, named for the rpc, or for the service and the rpc. */
function placeRoot(
  table: TypeTable,
  place: RpcSite,
  side: 'input' | 'output',
  comment: string | undefined,
  used: ReadonlySet<string>,
): Placed {
  const { top } = table;
  const old = table.previous.get(place.old?.[side] ?? '');
  if (old && top.left.get(old.name) === old) return top.keep(old, comment);
  const short = place.method + (side === 'input' ? 'Request' : 'Response');
  const long = place.service + short;
  for (const name of old ? [] : [long, short]) {
    const retired = top.left.get(name);
    if (retired?.kind === 'message' && !used.has(retired.fullName)) return top.keep(retired, comment);
  }
  return top.add('message', top.isTaken(short) ? long : short, comment, old);
}

function misfitOf(old: ProtoMethod | undefined, { stream = false }: Schema): string | undefined {
  if (!old) return 'has no rpc';
  if (old.clientStreams) return `takes one request, but the rpc ${old.name} takes a stream`;
  if (Boolean(old.serverStreams) === stream) return undefined;
  return stream
    ? `streams, but the rpc ${old.name} does not`
    : `does not stream, but the rpc ${old.name} does`;
}

function packageOf({ package: name, previous }: PlanOptions): string {
  if (name === undefined) return previous?.package || DEFAULT_PACKAGE;
  if (typeof name === 'string' && name.split('.').every((part) => /^[A-Za-z_]\w*$/.test(part))) return name;
  throw new PluginError(
    'INVALID_SCHEMA',
    `${quote(String(name))} is not a protobuf package name; write it like shop.v1`,
  );
}

function fileOptions({ previous, goPackage }: PlanOptions): readonly string[] {
  const kept = previous?.options ?? [];
  if (goPackage === undefined) return kept;
  if (!/^[^\s;]+(?:;\w+)?$/.test(goPackage)) {
    const message = `${quote(goPackage)} is not a Go import path; write it like example.com/shop/gen/shopv1`;
    throw new PluginError('INVALID_SCHEMA', message);
  }
  return [
    ...kept.filter((option) => !option.startsWith('go_package =')),
    `go_package = ${printString(goPackage)}`,
  ];
}

export function planProto(schemas: readonly Schema[], options: PlanOptions = {}): ProtoPlan {
  const packageName = packageOf(options);
  const previous = options.previous && movedTo(options.previous, packageName);
  const leaders = leadersOf(schemas);
  const table = new TypeTable(
    packageName,
    leaders.flatMap(({ input, output }) => [input, output]),
    previous,
    options.readableNames ?? true,
  );
  const oldMethods = previous?.services.flatMap((service) => service.methods) ?? [];
  const used = new Set([
    ...oldMethods.flatMap(({ input, output }) => [input, output]),
    ...[...table.previous.values()].flatMap(({ fields }) => fields.map((field) => field.type)),
  ]);

  // Every rpc has its messages before any type is named, and those that were there before choose first.
  const calls = [...placesOf(leaders, table, { ...options, previous })].map(([schema, place]) => {
    const [input, output] = [shapeOf(schema.input), shapeOf(schema.output)];
    const request = placeRoot(table, place, 'input', input.description, used);
    return {
      schema,
      place,
      input,
      output,
      request,
      response: placeRoot(table, place, 'output', output.description, used),
    };
  });
  const services = new Map<string, ProtoService>();
  const routes = calls.map(({ schema, place, input, output, request, response }): Route => {
    const service = services.get(place.service) ?? { name: place.service, methods: [] };
    services.set(place.service, service);
    service.methods.push({
      name: place.method,
      input: request.declaration.fullName,
      output: response.declaration.fullName,
      serverStreams: schema.stream,
      idempotent: schema.idempotent,
      comment: withMark(schema.description, 'Plugin', `${schema.name}@${schema.version}`),
    });
    const misfit = misfitOf(place.old, schema);
    if (misfit) table.drift.added.push(`${schema.name}@${schema.version} ${misfit}`);
    const path = `/${fullServiceName({ package: packageName }, place.service)}/${place.method}`;
    return { path, schema, request: table.root(input, request), response: table.root(output, response) };
  });
  table.top.finish();

  // In order of name, so that the order of fields and of earlier runs leaves no trace.
  const byName = (a: { name: string }, b: { name: string }): number => (a.name < b.name ? -1 : 1);
  for (const service of services.values()) service.methods.sort(byName);
  const declarations = table.top.declarations.sort(byName);
  const served = new Set(calls.map(({ place }) => place.old));
  const file: ProtoFile = {
    name: `${packageName.replaceAll('.', '/')}/plugins.proto`,
    package: packageName,
    implicitPresence: true,
    imports: importsFor({ declarations }),
    options: fileOptions(options),
    declarations,
    services: [...services.values()].sort(byName),
  };
  const unserved = oldMethods.filter((method) => !served.has(method)).map((method) => method.name);
  return { file, routes, drift: table.drift, unserved };
}
