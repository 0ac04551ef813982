// From what a model sent to the map that its plugin is called with.
import { refusal } from '../call/errors.ts';
import { repair } from '../engine/repair.ts';
import { compileAdapter } from '../formats/compile-adapter.ts';
import type { Adapter } from '../formats/adapter.ts';
import { toType } from '../formats/type-source.ts';
import type { Type } from '../model/types.ts';
import type { RegisteredMeta } from '../plugin/types.ts';
import { settingsOf } from '../registry/internals.ts';
import type { PluginRegistry } from '../registry/registry.ts';
import { isDescriptionOnly } from '../formats/sources.ts';
import { getOwn, isObject } from '../values/objects.ts';

const MISSING_WRAPPER = {
  path: [],
  code: 'missing',
  message: 'is missing: the whole input goes under this key',
  expected: 'the input',
  received: 'nothing',
} as const;

export function unwrap(meta: RegisteredMeta, args: unknown, wrapper: string | undefined): unknown {
  if (wrapper === undefined) return args;
  const map = isObject(args) ? getOwn(args, wrapper) : undefined;
  // A type that takes anything would take a forgotten wrapper too, and the arguments would be lost.
  if (map === undefined) throw refusal(meta, 'input', [MISSING_WRAPPER]);
  return map;
}

const known = new WeakMap<RegisteredMeta, { readonly type: Type; adapter?: Adapter }>();

/**
 * The map itself if its plugin takes it, and otherwise the map repaired. This comes before the call, so that
 * middleware judges the very values that the plugin will get, and sees one call.
 */
export async function repaired(
  registry: PluginRegistry,
  meta: RegisteredMeta,
  map: unknown,
): Promise<unknown> {
  const settings = settingsOf(registry);
  const input = known.get(meta) ?? { type: toType(meta.input) };
  known.set(meta, input);
  const mended = repair(input.type, map, settings);
  // Of a type whose verdict is given elsewhere, the description is all that there is to go by.
  if (mended === map || isDescriptionOnly(meta.input)) return mended;
  input.adapter ??= compileAdapter(meta.input, { ...settings, coerce: false, codegen: false });
  return (await input.adapter['~standard'].validate(map)).issues ? mended : map;
}
