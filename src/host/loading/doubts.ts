// Slips that would not stop a plugin from loading, and so would otherwise pass without a word.
import { writeJsonSchema } from '../../formats/json-schema/write/write.ts';
import { toType } from '../../formats/type-source.ts';
import { PluginError } from '../../model/error.ts';
import { quote } from '../../model/issue.ts';
import { didYouMean } from '../../model/suggest.ts';
import { splitSpec } from '../../model/version.ts';
import { isRecord } from '../../values/objects.ts';
import type { Offer } from './ledger.ts';

/** Beside one of these, `properties` need not list every key that counts. */
const OPENERS = ['patternProperties', 'dependentSchemas', 'allOf', 'anyOf', 'oneOf', 'if', '$ref'];

/** At any depth. Only keys are named, since values are secrets. */
function unknownKeys(schema: unknown, value: unknown, prefix = ''): string[] {
  if (!isRecord(schema)) return [];
  if (Array.isArray(value))
    return schema.prefixItems
      ? []
      : value.flatMap((item, index) => unknownKeys(schema.items, item, `${prefix}${index}.`));
  const { properties, additionalProperties } = schema;
  if (!isRecord(value) || !isRecord(properties) || OPENERS.some((word) => word in schema)) return [];
  return Object.entries(value).flatMap(([key, member]) => {
    if (Object.hasOwn(properties, key)) return unknownKeys(properties[key], member, `${prefix}${key}.`);
    return additionalProperties ? [] : quote(prefix + key) + didYouMean(key, Object.keys(properties));
  });
}

function configDoubts({ meta, config }: Offer): string[] {
  if (meta.config === undefined || config === undefined) return [];
  try {
    const schema = writeJsonSchema(toType(meta.config), 'fromMap');
    return unknownKeys(schema, config).map((key) => `declares no config key ${key}`);
  } catch {
    // A type that cannot be described does not tell its keys.
    return [];
  }
}

/** The application may declare more contracts later, so only a near miss is in doubt. */
function contractDoubts({ meta }: Offer, contracts: ReadonlySet<string>): string[] {
  if (meta.implements === undefined) return [];
  const { name } = splitSpec(meta.implements);
  const hint = contracts.has(name.toLowerCase()) ? '' : didYouMean(name, contracts);
  return hint ? [`implements ${quote(name)}, which is not among the host file's contracts${hint}`] : [];
}

/** Warnings about a plugin that has been registered. `contracts` has the host file's, in lower case. */
export function doubtsAbout(offer: Offer, contracts: ReadonlySet<string>): PluginError[] {
  const { name, version } = offer.meta;
  const about = { plugin: name, version };
  return [
    ...configDoubts(offer).map(
      (text) => new PluginError('INVALID_CONFIG', `${name}@${version} ${text}`, about),
    ),
    ...contractDoubts(offer, contracts).map(
      (text) => new PluginError('NOT_FOUND', `${name}@${version} ${text}`, about),
    ),
  ];
}
