/**
 * Schemas, and whole services, from TypeScript source. Needs `ts-morph`.
 * @module plugbound/source
 */
import { optionError, warnOfMisspeltOptions } from '../model/options.ts';
import { toPath } from '../node/files.ts';
import { loadPeers } from '../node/peer.ts';
import type { ExtractOptions, ExtractResult, OnboardOptions, OnboardResult } from '../onboard/options.ts';

export type {
  ExtractedType,
  ExtractOptions,
  ExtractResult,
  OnboardCheck,
  OnboardedService,
  OnboardOptions,
  OnboardResult,
  OutputFile,
  SourceOptions,
} from '../onboard/options.ts';

const SHARED = ['recursive', 'project', 'strict', 'out'];

/**
 * Writes a schema for each type that is tagged `@schemagen`, checks each that is tagged `@schema` against its
 * schema, and writes a module of fromMap and toMap functions for both. `source` is a folder, a file or an
 * installed package.
 * Throws `INVALID_SCHEMA` with every problem in the source, and then writes nothing.
 *
 * @example
 * const { types, warnings } = await extractSchemas('src', { recursive: true, out: 'schemas' });
 */
export async function extractSchemas(
  source: string | URL,
  options: ExtractOptions = {},
): Promise<ExtractResult> {
  warnOfMisspeltOptions(options, [
    ...SHARED,
    'all',
    'types',
    'format',
    'flat',
    'bundle',
    'module',
    'schemaFolders',
    'dryRun',
  ]);
  const { format = 'yaml' } = options;
  if (format !== 'yaml' && format !== 'tony') throw optionError('format', '"yaml" or "tony"', format);
  const { runExtract } = await loadPeers('extract', ['ts-morph'], () => import('../onboard/extract.ts'));
  return runExtract(toPath(source), options);
}

/**
 * Writes a package that serves the exported interfaces, classes, objects and functions over gRPC, and checks it.
 * A failed check is reported in the result; a problem in the source is thrown, and then nothing is written.
 *
 * @example
 * const { ok, checks } = await onboard('src/ledger.ts', { out: 'ledger-service' });
 */
export async function onboard(source: string | URL, options: OnboardOptions): Promise<OnboardResult> {
  warnOfMisspeltOptions(options, [...SHARED, 'package', 'goPackage', 'services']);
  if (typeof options?.out !== 'string') throw optionError('out', 'the path of a folder', options?.out);
  const { runOnboard } = await loadPeers(
    'onboard',
    ['ts-morph', 'protobufjs'],
    () => import('../onboard/onboard.ts'),
  );
  return runOnboard(toPath(source), options);
}
