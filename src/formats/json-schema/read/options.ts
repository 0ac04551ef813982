import { listWords } from '../../../model/describe.ts';
import { PluginError } from '../../../model/error.ts';
import { describeValue } from '../../../model/issue.ts';
import { optionError, refuseMisspeltOptions } from '../../../model/options.ts';
import { isRecord } from '../../../values/objects.ts';
import { BASE, resolveAddress, splitAddress } from './addresses.ts';
import { DIALECTS, type JsonSchemaDialect } from './dialects.ts';
import type { Library } from './documents.ts';
import type { ReadOptions } from './read.ts';

/** The options of {@link fromJsonSchema}. */
export interface FromJsonSchemaOptions {
  /** Applies where there is no `$schema`. Default: 2020-12, with `nullable` and the older spellings that can mean only one thing. */
  readonly dialect?: JsonSchemaDialect | undefined;
  /** The documents that `$ref` and `$schema` may name, by address. Nothing is ever fetched. */
  readonly documents?: Readonly<Record<string, unknown>> | ReadonlyMap<string, unknown> | undefined;
  /** Whether strings must keep the specification's formats. Default false, unless a meta-schema asks for it. */
  readonly formats?: boolean | undefined;
  /** Default false. True runs every pattern in linear time, and refuses one that cannot. It needs Node. */
  readonly untrusted?: boolean | undefined;
}

function libraryOf(documents: unknown): Library {
  if (!(documents instanceof Map) && !isRecord(documents))
    throw optionError('documents', 'an object or a Map from addresses to documents', documents);
  const byAddress = new Map<string, unknown>();
  for (const [name, document] of documents instanceof Map ? documents : Object.entries(documents)) {
    const address = resolveAddress(splitAddress(String(name))[0], BASE);
    if (address === undefined) throw optionError('documents', 'keyed by addresses', name);
    byAddress.set(address, document);
  }
  return {
    addresses: [...byAddress.keys()],
    get: (address) => byAddress.get(address),
    remedy: 'give it in the option "documents", since nothing is fetched',
  };
}

export function toReadOptions(options: FromJsonSchemaOptions | undefined): ReadOptions {
  // `documents.map(fromJsonSchema)` passes an index.
  const given = typeof options === 'number' ? {} : (options ?? {});
  if (typeof given !== 'object')
    throw new PluginError('INVALID_SCHEMA', `The options must be an object, not ${describeValue(given)}`);
  refuseMisspeltOptions(given, ['dialect', 'documents', 'formats', 'untrusted']);
  const { dialect, documents = {}, formats, untrusted } = given;
  if (dialect !== undefined && !Object.hasOwn(DIALECTS, dialect))
    throw optionError('dialect', listWords(Object.keys(DIALECTS).map((name) => `"${name}"`)), dialect);
  if (formats !== undefined && typeof formats !== 'boolean')
    throw optionError('formats', 'a boolean', formats);
  if (untrusted !== undefined && typeof untrusted !== 'boolean')
    throw optionError('untrusted', 'a boolean', untrusted);
  return { dialect: dialect && DIALECTS[dialect], library: libraryOf(documents), formats, untrusted };
}
