// A plugin's config, whose values are secrets.
import { onSide, type Toolkit } from '../call/conversions.ts';
import { errorAbout, labelOf } from '../call/errors.ts';
import { Unconverted } from '../engine/outcome.ts';
import { toConverter } from '../formats/sources.ts';
import { issuesError } from '../model/error.ts';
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
  // A transform or a default may give the plugin a secret that the map does not spell.
  if (!(value instanceof Unconverted)) return { map, value, secrets: new Secrets([map, value]) };
  if (value.outcome instanceof Promise)
    throw errorAbout(
      meta,
      'INVALID_SCHEMA',
      'has a config that checks asynchronously: do that check in init',
    );
  const secrets = new Secrets(map);
  const issues = value.outcome.map((issue) => secrets.withoutValue(issue));
  throw issuesError('INVALID_CONFIG', `Invalid config for ${labelOf(meta)}`, issues, {
    plugin: meta.name,
    version: meta.version,
  });
}
