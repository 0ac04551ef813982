import * as z from 'zod/mini';
import type { PluginMeta, TypeSource } from '../formats/infer.ts';
import { refuseMisspeltOptions } from '../engine/options.ts';
import { issuesError } from '../model/error.ts';
import { describeValue, quote, type Issue } from '../model/issue.ts';
import { nameProblem, normalizeVersion } from '../model/version.ts';
import { withoutJit } from '../formats/standard-schema/zod/without-jit.ts';
import type { Plugin, PluginDefinition, PluginFor, PluginObject, RegisteredMeta } from './types.ts';

const isCallable = (value: unknown): boolean => typeof value === 'function';

function isPlugin(plugin: unknown): boolean {
  const { execute, init, dispose } = (plugin ?? {}) as Partial<PluginObject<never, unknown>>;
  return (
    isCallable(plugin) ||
    (isCallable(execute) && [init, dispose].every((hook) => hook === undefined || isCallable(hook)))
  );
}

// Each message is the words for what was expected.
const definitionShape = withoutJit(() => {
  const text = z.optional(z.string('a string'));
  const type = z.custom((value) => value !== undefined && value !== null, 'a type');
  const name = 'a name without "@", control characters or spaces around it';
  const version = 'a semantic version, as a string';
  const timeout = 'a positive number of milliseconds';
  const meta = {
    name: z.string(name).check(z.refine((value) => nameProblem(value) === undefined, name)),
    version: z.optional(
      z.string(version).check(z.refine((value) => normalizeVersion(value) !== undefined, version)),
    ),
    description: text,
    author: text,
    tags: z.optional(z.array(z.string('a string'), 'an array of strings')),
    timeoutMs: z.optional(z.custom((value) => typeof value === 'number' && value > 0, timeout)),
    idempotent: z.optional(z.boolean('a boolean')),
    input: type,
    output: type,
  };
  return z.object({
    meta: z.object(meta, 'an object with name, input and output'),
    plugin: z.custom(isPlugin, 'a function, or an object with execute and optionally init and dispose'),
  });
});

/** The meta as a registry keeps it. Throws `INVALID_SCHEMA` with all that is wrong with it or the code. */
export function checkDefinition(meta: PluginMeta, plugin: Plugin | undefined): RegisteredMeta {
  const { error } = definitionShape().safeParse({ meta, plugin }, { reportInput: true });
  if (error) {
    const issues = error.issues.map(({ path, message: expected, input }): Issue => {
      const received = typeof input === 'string' ? quote(input) : describeValue(input);
      const steps = (path.length > 1 ? path.slice(1) : path) as (string | number)[];
      return {
        path: steps,
        code: 'schema',
        message: `expected ${expected}, received ${received}`,
        expected,
        received,
      };
    });
    const name = typeof meta?.name === 'string' ? meta.name : undefined;
    throw issuesError('INVALID_SCHEMA', `Invalid plugin${name ? ` ${quote(name)}` : ''}`, issues, {
      plugin: name,
    });
  }
  refuseMisspeltOptions(meta, ['version', 'timeoutMs', 'idempotent']);
  const tags = meta.tags && { tags: Object.freeze([...meta.tags]) };
  return Object.freeze({ ...meta, ...tags, version: normalizeVersion(meta.version ?? '0.0.0') ?? '0.0.0' });
}

/** Pairs a meta with its code, and infers the code's types from it. A plugin module exports the result. */
export function definePlugin<const Input extends TypeSource, const Output extends TypeSource>(
  meta: PluginMeta<Input, Output>,
  plugin: NoInfer<PluginFor<Input, Output>>,
): PluginDefinition<Input, Output> {
  checkDefinition(meta, plugin);
  return Object.freeze({ meta, plugin });
}

/** By shape, since a plugin may bring its own copy of this package. */
export function isDefinition(value: unknown): value is PluginDefinition {
  return typeof value === 'object' && value !== null && 'meta' in value && 'plugin' in value;
}
