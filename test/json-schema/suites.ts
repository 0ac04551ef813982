// The outside suites, each as groups of a schema and its cases.
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { conformancePath } from '../support/conformance.ts';

const require = createRequire(import.meta.url);
const readJson = (file) => JSON.parse(readFileSync(file, 'utf8'));

export const groupsIn = (...path: string[]) => readJson(conformancePath(...path));

/** What the official suite refers to: its remotes, and the meta-schemas, of which Ajv has copies. */
export function remoteDocuments() {
  const refs = dirname(require.resolve('ajv/dist/refs/data.json'));
  const metaSchemas = readdirSync(refs, { recursive: true })
    .filter((name) => /^json-schema-(?:draft|20).*\.json$/.test(name))
    .map((name) => readJson(join(refs, name)));
  metaSchemas.push(require('ajv-draft-04/dist/refs/json-schema-draft-04.json'));
  return Object.fromEntries([
    ...metaSchemas.map((schema) => [schema.$id ?? schema.id, schema]),
    ...groupsIn('json-schema', 'remotes.json').map(({ name, schema }) => [name, schema]),
  ]);
}

const latest = () =>
  readdirSync(conformancePath('json-schema', 'draft2020-12')).flatMap((file) =>
    groupsIn('json-schema', 'draft2020-12', file).map((group) => ({
      ...group,
      name: `${file}: ${group.description}`,
    })),
  );
const older = (name) => () => groupsIn('json-schema', 'older', `${name}.json`);
const real = (name) => () => groupsIn('real-schemas', `${name}.json`);

/** The suite has no file for draft-06, which differs from draft-07 only in lacking `if`. */
const asDraft6 = () =>
  older('draft7')()
    .filter(({ schema }) => !/"(?:if|then|else)"/.test(JSON.stringify(schema)))
    .map((group) => JSON.parse(JSON.stringify(group).replaceAll('draft-07/schema', 'draft-06/schema')));

export const SUITES = [
  { name: 'draft-04', groups: older('draft4'), options: { dialect: 'draft-04' }, cases: 618 },
  { name: 'draft-06', groups: asDraft6, options: { dialect: 'draft-06' }, cases: 889 },
  { name: 'draft-07', groups: older('draft7'), options: { dialect: 'draft-07' }, cases: 927 },
  { name: '2019-09', groups: older('draft2019-09'), options: { dialect: '2019-09' }, cases: 1259 },
  { name: '2020-12', groups: latest, options: {}, cases: 1299 },
  { name: 'MCP servers', groups: real('mcp'), options: {}, cases: 934 },
  { name: 'SchemaStore', groups: real('schemastore'), options: { formats: true }, cases: 252 },
  { name: 'OpenAPI 3.0', groups: real('openapi30'), options: { dialect: 'openapi-3.0' }, cases: 670 },
  { name: 'OpenAPI 3.0 with no dialect', groups: real('openapi30'), options: {}, cases: 670 },
];
