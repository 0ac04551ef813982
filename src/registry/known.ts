// Types for calls by name. Nothing here exists at run time.
import type { MapOf, ResultMapOf } from '../formats/infer.ts';
import type { PluginHandle } from '../plugin/types.ts';

/** What a host knows under a spec: its own entry, or else that of its name. Unknown specs give `never`. */
type Lookup<Known, Spec> = string extends Spec
  ? never
  : Spec extends keyof Known
    ? Known[Spec]
    : Spec extends PluginHandle<never>
      ? Spec
      : Spec extends `${infer First}${infer Rest}@${string}`
        ? Known[`${First}${Rest}` & keyof Known]
        : never;

type Sides<Entry> = [Entry] extends [never]
  ? [unknown, unknown]
  : Entry extends PluginHandle<infer Map, infer ResultMap>
    ? [Map, ResultMap]
    : Entry extends { readonly meta: infer Meta }
      ? Sides<Meta>
      : Entry extends { readonly input: infer Input; readonly output: infer Output }
        ? [MapOf<Input>, ResultMapOf<Output>]
        : [unknown, unknown];

/** The map that a call by this name takes. */
export type InputFor<Known, Spec> = Sides<Lookup<Known, Spec>>[0];

/** The map that a call by this name gives. */
export type OutputFor<Known, Spec> = Sides<Lookup<Known, Spec>>[1];
