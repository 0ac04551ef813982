import type { Type } from './types.ts';

/** What a plugin says of itself. */
export interface Meta<Input, Output, Config = Type> {
  /** Matched without regard to case. */
  readonly name: string;
  /** Semver. `v1.0.0` and `1.0` are read as `1.0.0`; none means `0.0.0`. */
  readonly version?: string;
  /** A name for people to read. */
  readonly title?: string;
  readonly description?: string;
  readonly author?: string;
  readonly tags?: readonly string[];
  /** The time limit of this plugin's calls, unless a call sets its own. */
  readonly timeoutMs?: number;
  /** Says that running a call twice does no harm, so a transport may retry it. */
  readonly idempotent?: boolean;
  /** The contract that it fits, as a spec: `linter@^1`. */
  readonly implements?: string;
  /** Among the plugins of a contract, the higher is called first. Default 0. */
  readonly priority?: number;
  /** The specs of the plugins that must be ready before its `init` starts. */
  readonly requires?: readonly string[];
  /** The type of the settings that a host gives it. */
  readonly config?: Config;
  /** Says that it yields chunks. `output` is then the type of one. */
  readonly stream?: boolean;
  /** How many of its calls may run at once. Others wait. Default: any number. */
  readonly concurrency?: number;
  /** Hints for those who offer it to a model, in MCP's words: `{ readOnlyHint: true }`. Nothing enforces them. */
  readonly annotations?: Readonly<Record<string, boolean>>;
  readonly input: Input;
  readonly output: Output;
}

/** A plugin's description in the type model, as a schema file holds it. */
export interface Schema<Input extends Type = Type, Output extends Type = Type> extends Meta<
  Input,
  Output,
  Type
> {
  readonly version: string;
  readonly package?: string;
  /** PluginGen's Go imports: kept, with no effect. */
  readonly imports?: readonly string[];
  /** The named types, used or not. `input` and `output` reach theirs without this. */
  readonly types?: Readonly<Record<string, Type>>;
}

/** The types that a plugin's data is held to. */
export const typesOf = ({ input, output, config }: Schema): Type[] =>
  config ? [input, output, config] : [input, output];

/** The `title` and `annotations` that others may be shown. A meta written for 0.1.0 may use these keys for data of its own. */
export function notesOf({
  title,
  annotations,
}: Meta<unknown, unknown, unknown>): Pick<Schema, 'title' | 'annotations'> {
  const hints = Object.entries(annotations ?? {}).filter(([, hint]) => typeof hint === 'boolean');
  return {
    title: typeof title === 'string' ? title : undefined,
    annotations: hints.length > 0 ? Object.fromEntries(hints) : undefined,
  };
}

/** What a plugin says of itself besides its types, in the order that files have it. */
export function detailsOf(
  schema: Meta<unknown, unknown, unknown> & Pick<Schema, 'version'>,
): Omit<Schema, 'input' | 'output' | 'config'> {
  const { title, annotations } = notesOf(schema);
  return {
    name: schema.name,
    version: schema.version,
    title,
    description: schema.description,
    author: schema.author,
    tags: schema.tags,
    timeoutMs: schema.timeoutMs,
    idempotent: schema.idempotent,
    implements: schema.implements,
    priority: schema.priority,
    requires: schema.requires,
    stream: schema.stream,
    concurrency: schema.concurrency,
    annotations,
  };
}
