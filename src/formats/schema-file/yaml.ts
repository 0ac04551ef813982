// All of this format that needs the YAML library. It is loaded on demand.
export { readYaml } from './read/yaml-data.ts';
export { toYaml } from './write/yaml.ts';
