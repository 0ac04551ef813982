// A plugin's config, whose values are secrets.
import { onSide, type Toolkit } from '../call/conversions.ts';
import { errorAbout, labelOf } from '../call/errors.ts';
import { Unconverted } from '../engine/outcome.ts';
import { toConverter } from '../formats/sources.ts';
import { issuesError } from '../model/error.ts';
import type { Issue } from '../model/issue.ts';
import type { RegisteredMeta } from '../plugin/types.ts';
import { isRecord } from '../values/objects.ts';
import { Secrets } from './secrets.ts';

export interface Config {
  /** As the host gave it. */
  readonly map: unknown;
  /** As the plugin sees it. */
  readonly value: unknown;
  readonly secrets: Secrets | undefined;
}

const NONE: Config = { map: undefined, value: Object.freeze({}), secrets: undefined };

/** Other issues show numbers, booleans and short words. These name only the kind. */
function withoutValue(issue: Issue, secrets: Secrets): Issue {
  const received = /^(?:an? |nothing$|null$)/.test(issue.received)
    ? issue.received
    : `a ${/^["']/.test(issue.received) ? 'string' : /^[tf]/.test(issue.received) ? 'boolean' : 'number'}`;
  const isOwnWords = ['missing', 'unknown_key', 'custom'].includes(issue.code);
  const message = isOwnWords
    ? secrets.hide(issue.message)
    : `expected ${issue.expected}, received ${received}`;
  return { ...issue, message, received };
}

/** Throws `INVALID_CONFIG`. */
export function readConfig(meta: RegisteredMeta, map: unknown, { settings, readers }: Toolkit): Config {
  const { config: type } = meta;
  if (type === undefined) {
    if (map === undefined || map === null || (isRecord(map) && Object.keys(map).length === 0)) return NONE;
    throw errorAbout(meta, 'INVALID_CONFIG', 'was given a config, but its meta declares none');
  }
  // It is converted once, so compiling would not pay.
  const convert = onSide(meta, 'config', () =>
    toConverter(type, { ...settings, codegen: false, copy: true }, readers).create('fromMap'),
  );
  const value = convert(map ?? {});
  const secrets = new Secrets(map);
  if (!(value instanceof Unconverted)) return { map, value, secrets };
  if (value.outcome instanceof Promise)
    throw errorAbout(
      meta,
      'INVALID_SCHEMA',
      'has a config that checks asynchronously: do that check in init',
    );
  const issues = value.outcome.map((issue) => withoutValue(issue, secrets));
  throw issuesError('INVALID_CONFIG', `Invalid config for ${labelOf(meta)}`, issues, {
    plugin: meta.name,
    version: meta.version,
  });
}
