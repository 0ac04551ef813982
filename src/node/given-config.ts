// A host file's configs, as plain data, since the type to read one by may be known only in another thread.
import { repair } from '../engine/repair.ts';
import type { PluginMeta } from '../formats/infer.ts';
import { toType } from '../formats/type-source.ts';
import { PluginError } from '../model/error.ts';
import type { Path } from '../model/issue.ts';
import { getOwn, setOwn, type Members } from '../values/objects.ts';

export interface GivenConfig {
  readonly value: unknown;
  /** The texts in it that came from `${NAME}`. */
  readonly fromVariables: readonly Path[];
}

export interface GivenConfigs {
  readonly config?: GivenConfig;
  readonly configs?: Readonly<Record<string, GivenConfig>>;
}

/** The key in `configs` for a plugin's name. */
export function configKey({ configs = {} }: GivenConfigs, name: string): string | undefined {
  return Object.keys(configs).find((key) => key.toLowerCase() === String(name).toLowerCase());
}

export function givenTo(name: string, given: GivenConfigs): GivenConfig | undefined {
  const key = configKey(given, name);
  return key === undefined ? given.config : given.configs?.[key];
}

export function severalError(key: string, plugins: readonly string[]): PluginError {
  const advice = key === 'config' ? 'give each its own under "configs"' : 'name one module';
  return new PluginError(
    'INVALID_CONFIG',
    `"${key}" is for one plugin, but here are ${plugins.join(', ')}: ${advice}`,
  );
}

const memberAt = (value: unknown, path: Path): unknown =>
  path.reduce(
    (at, key) => (typeof at === 'object' && at ? getOwn(at as Members, String(key)) : undefined),
    value,
  );

/** A plugin's config, with a variable's text as a number or a boolean where the type asks for one. */
export function configFor(meta: PluginMeta, given: GivenConfigs): unknown {
  const { value, fromVariables = [] } = givenTo(meta.name, given) ?? {};
  const root = [structuredClone(value)];
  if (meta.config === undefined || fromVariables.length === 0) return root[0];
  const repaired = repair(toType(meta.config), value);
  for (const path of fromVariables) {
    const reading = memberAt(repaired, path);
    if (typeof reading !== 'number' && typeof reading !== 'boolean') continue;
    setOwn(memberAt(root, [0, ...path].slice(0, -1)) as Members, String(path.at(-1) ?? 0), reading);
  }
  return root[0];
}
