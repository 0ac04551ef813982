import { join } from 'node:path';
import { fromJsonSchema } from 'plugbound';
import { expect, it } from 'vitest';
import { scratch } from '../support/cli.ts';
import { lacksConformance } from '../support/conformance.ts';
import { compileStrictly } from '../support/tsc.ts';
import { sourceOf } from './modules.ts';
import { remoteDocuments, SUITES } from './suites.ts';

const names = process.env.FUZZ_SCALE ? ['2020-12', 'MCP servers', 'SchemaStore'] : ['2020-12'];

it.skipIf(lacksConformance).each(names)(
  'generates modules that the strictest tsc takes, for %s',
  (wanted) => {
    const { groups, options } = SUITES.find(({ name }) => name === wanted);
    const documents = remoteDocuments();
    const files = Object.fromEntries(
      groups().map(({ schema }, at) => [
        `m${at}.ts`,
        sourceOf(fromJsonSchema(schema, { documents, ...options })),
      ]),
    );
    const folder = scratch(files);
    expect(compileStrictly(Object.keys(files).map((name) => join(folder, name)))).toBe('');
  },
);
