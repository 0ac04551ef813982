export { PluginRegistry } from './registry.ts';
