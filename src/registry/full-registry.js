// JavaScript, so that the declarations show one class: the two differ in the types that they can read, not in their API.
import { ALL_READERS } from '../formats/type-source.ts';
import { PluginRegistry as CoreRegistry, READERS } from './registry.ts';

export class PluginRegistry extends CoreRegistry {
  static get [READERS]() {
    return ALL_READERS;
  }
}
