// The OpenAPI 3.1 document of a registry.
import { labelOf } from '../../call/errors.ts';
import type { RegisteredMeta } from '../../plugin/types.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import type { JsonSchema } from '../../formats/json-schema/write/keywords.ts';
import type { ErrorLog } from '../../remote/errors.ts';
import { identifierOf } from '../../remote/identifier.ts';
import {
  ANSWER_HEADERS,
  FAILURES,
  LIST_OPERATION,
  SHARED_COMPONENTS,
  streamOf,
  TIMEOUT,
} from './openapi-parts.ts';
import { JSON_TYPE, PLUGINS_PATH } from './names.ts';
import { encodeSpec } from './paths.ts';
import { describeSide, mapSchemas, type Side } from '../../remote/json-schemas.ts';

type Components = [name: string, schema: JsonSchema][];

const refTo = (component: string): JsonSchema => ({ $ref: `#/components/schemas/${component}` });

const componentOf = (meta: RegisteredMeta, side: Side): string =>
  `${identifierOf(meta.name)}.${meta.version}.${side}`;

/** OpenAPI reads a description as CommonMark with HTML. This is the CommonMark that shows the text itself. */
function asText(text: string): string {
  return text
    .replace(/[\\`*_[\]<>&#|~]/g, '\\$&')
    .replace(/^[^\S\n]+/gm, '')
    .replace(/^[-+=]/gm, '\\$&')
    .replace(/^(\d+)([.)])(?!\S)/gm, '$1\\$2');
}

function definitionName(ref: string): string {
  return decodeURIComponent(ref.slice('#/$defs/'.length)).replaceAll('~1', '/').replaceAll('~0', '~');
}

/** References are relative to the whole document, so each of `$defs` becomes a component beside its root. */
function toComponents(root: string, schema: JsonSchema): Components {
  const homeOf = (name: string): string => `${root}.${identifierOf(name)}`;
  const { $defs = {}, ...rest } = mapSchemas(schema, (part) => ({
    ...part,
    ...(typeof part.$ref === 'string' && refTo(homeOf(definitionName(part.$ref)))),
    ...(typeof part.description === 'string' && { description: asText(part.description) }),
  }));
  const definitions = Object.entries($defs as Record<string, JsonSchema>);
  return [[root, rest], ...definitions.map(([name, part]): Components[number] => [homeOf(name), part])];
}

function operationOf(meta: RegisteredMeta, isPinned: boolean): object {
  const content = (side: Side): object => ({ [JSON_TYPE]: { schema: refTo(componentOf(meta, side)) } });
  return {
    operationId: isPinned ? `${identifierOf(meta.name)}.${meta.version}` : identifierOf(meta.name),
    summary: labelOf(meta),
    description: meta.description && asText(meta.description),
    tags: meta.tags?.length ? meta.tags : ['plugins'],
    parameters: [TIMEOUT],
    requestBody: { required: true, content: content('input') },
    responses: {
      200: meta.stream
        ? streamOf(refTo(componentOf(meta, 'output')))
        : { description: 'The checked result', headers: ANSWER_HEADERS, content: content('output') },
      ...FAILURES,
    },
  };
}

/** A path for each name, and one for each version where there is a choice. */
function pathsOf(registry: PluginRegistry): Record<string, object> {
  const metas = registry.list();
  const withChoice = new Set(
    metas.map((meta) => registry.get(meta.name)).filter((top, at) => top !== metas[at]),
  );
  const paths: Record<string, object> = {};
  for (const meta of metas) {
    const add = (spec: string): void => {
      paths[`${PLUGINS_PATH}/${encodeSpec(spec)}`] = { post: operationOf(meta, spec !== meta.name) };
    };
    // A URL cannot end in a bare dot or two.
    const needsVersion = /^\.\.?$/.test(meta.name);
    const top = registry.get(meta.name);
    if (top === meta && !needsVersion) add(meta.name);
    if (needsVersion || withChoice.has(top)) add(labelOf(meta));
  }
  return { ...paths, [PLUGINS_PATH]: { get: LIST_OPERATION } };
}

export function openApiWriter(options: {
  title: string;
  hasToken: boolean;
  log: ErrorLog;
}): (registry: PluginRegistry) => object {
  const { title, hasToken, log } = options;
  const known = new WeakMap<RegisteredMeta, Components>();

  function componentsOf(meta: RegisteredMeta): Components {
    const components =
      known.get(meta) ??
      (['input', 'output'] as const).flatMap((side) =>
        describeSide(meta, side, log, (schema) => toComponents(componentOf(meta, side), schema)),
      );
    known.set(meta, components);
    return components;
  }

  return (registry) => ({
    openapi: '3.1.0',
    // The version of this HTTP interface. Each plugin has its own.
    info: { title, version: '1' },
    // Relative to the document, so that it holds under any base path or proxy.
    servers: [{ url: '.' }],
    security: hasToken ? [{ token: [] }] : undefined,
    paths: pathsOf(registry),
    components: {
      ...SHARED_COMPONENTS,
      schemas: { ...Object.fromEntries(registry.list().flatMap(componentsOf)), ...SHARED_COMPONENTS.schemas },
      securitySchemes: hasToken ? { token: { type: 'http', scheme: 'bearer' } } : undefined,
    },
  });
}
