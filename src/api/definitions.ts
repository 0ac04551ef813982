import { PluginError } from '../model/error.ts';
import type { Type } from '../model/types.ts';

export function readTypeDefinition(_definition: unknown): Type {
  throw new PluginError('INVALID_SCHEMA', 'Type definitions are not supported');
}
