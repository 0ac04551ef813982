// The keys of an entry whose plugins get their configs from the host.
import type { Spot } from '../../formats/schema-file/read/spot.ts';
import { config, described, mapOf } from '../file/fields.ts';

export const CONFIG_KEYS = {
  config: described("The config of the entry's one plugin.", config),
  configs: described("Each plugin's config, by its name.", mapOf(config)),
};

export function refuseBothConfigs(entry: Spot): void {
  if (entry.at('config').value !== undefined && entry.at('configs').value !== undefined)
    entry.at('configs').reportKey('give "config" or "configs", not both');
}
