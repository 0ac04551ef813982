// Types for calls by name. Nothing here exists at run time.
import type { MapOf, ResultMapOf, TypeSource } from '../formats/infer.ts';
import type { AnswerOf, PluginDefinition, PluginHandle } from '../plugin/types.ts';
import type { ConfigMapOf, NeedsConfig, RegistryOptions } from './options.ts';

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

/** The map that a plugin takes, the answer of `invoke`, and one chunk of `stream`. */
type Sides<Entry, Otherwise = unknown> = [Entry] extends [never]
  ? [Otherwise, unknown, unknown]
  : Entry extends PluginHandle<infer Map, infer ResultMap, infer Chunk>
    ? [Map, ResultMap, Chunk]
    : Entry extends { readonly meta: infer Meta }
      ? Sides<Meta>
      : Entry extends { readonly input: infer Input; readonly output: infer Output }
        ? [
            MapOf<Input>,
            AnswerOf<
              Output,
              Entry extends { readonly stream?: infer Streams; readonly name: string }
                ? NonNullable<Streams>
                : false
            >,
            ResultMapOf<Output>,
          ]
        : [unknown, unknown, unknown];

/** Where the registry knows all its names, another name is an error, which this type words. */
type Stranger<Known, Spec> = Known extends { readonly '~names': infer Names extends string }
  ? string extends Spec | Names
    ? unknown
    : { [Problem in `This registry has no plugin named ${Spec & string}`]: never }
  : unknown;

/** The map that a call by this name takes. */
export type InputFor<Known, Spec> = Sides<Lookup<Known, Spec>, Stranger<Known, Spec>>[0];

/** The map that a call by this name gives. */
export type OutputFor<Known, Spec> = Sides<Lookup<Known, Spec>>[1];

/** One chunk of a stream by this name. */
export type ChunkFor<Known, Spec> = Sides<Lookup<Known, Spec>>[2];

type NameOf<Definition extends PluginDefinition> = Definition['meta']['name'];
type ConfigIn<Definition> =
  Definition extends PluginDefinition<TypeSource, TypeSource, infer Config> ? Config : undefined;

/** What a registry of just these plugins knows. */
export type KnownOf<Definition extends PluginDefinition> = {
  readonly [
    Each in Definition as string extends NameOf<Each> ? never : NameOf<Each> | Lowercase<NameOf<Each>>
  ]: Each;
} & { readonly '~names': NameOf<Definition> };

type Needy<Definition> = Definition extends unknown
  ? NeedsConfig<ConfigIn<Definition>> extends true
    ? Definition
    : never
  : never;

/** Each plugin's config, by its name. */
type Configs<Definition extends PluginDefinition> = {
  readonly [Each in Definition as NameOf<Each>]?: ConfigMapOf<ConfigIn<Each>>;
} & {
  readonly [Each in Needy<Definition> & PluginDefinition as NameOf<Each>]: unknown;
};

/** The last argument of `PluginRegistry.of`, which a required config makes required. */
export type OfArguments<Definition extends PluginDefinition> = [Needy<Definition>] extends [never]
  ? [options?: RegistryOptions & { readonly configs?: Configs<Definition> }]
  : [options: RegistryOptions & { readonly configs: Configs<Definition> }];
