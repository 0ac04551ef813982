// The readers of `plugbound/core`, which need no library and no other format.
import { PluginError } from '../model/error.ts';
import { foreignSchema, type Readers } from './sources.ts';
import { basicConverter, opaqueType } from './standard-schema/basic.ts';

export const BASIC_READERS: Readers = {
  tony: {
    pattern() {
      throw new PluginError('INVALID_SCHEMA', 'plugbound/core cannot read Tony: import from "plugbound"');
    },
  },
  standardConverter: basicConverter,
  describeStandard: opaqueType,
  warnUncompared(older, newer) {
    const differs = (side: 'input' | 'output'): boolean =>
      foreignSchema(older[side]) !== foreignSchema(newer[side]);
    if (!differs('input') && !differs('output')) return undefined;
    return `was not compared with ${older.version}: plugbound/core cannot describe another library's schemas. Import from "plugbound", or set checkCompatibility: false`;
  },
};
