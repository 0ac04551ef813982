// What a meta must be. Every plugin module bundles this file, so it uses no library.
import type { PluginMeta } from '../formats/infer.ts';
import { issuesError } from '../model/error.ts';
import { describeValue, quote, type Issue, type Path } from '../model/issue.ts';
import { refuseMisspeltOptions } from '../model/options.ts';
import { didYouMean } from '../model/suggest.ts';
import { nameProblem, normalizeVersion, splitSpec } from '../model/version.ts';
import type { Plugin, PluginObject, RegisteredMeta } from './types.ts';

/** The words for what is expected, and the test. */
type Rule = readonly [expected: string, isValid: (value: never) => boolean];

const isText = (value: unknown): value is string => typeof value === 'string';
const isCallable = (value: unknown): boolean => typeof value === 'function';

const TEXT: Rule = ['a string', isText];
const FLAG: Rule = ['a boolean', (value) => typeof value === 'boolean'];
const TYPE: Rule = ['a type', (value) => value !== undefined && value !== null];
const LIST: Rule = ['an array of strings', (value) => Array.isArray(value)];
const SPEC: Rule = [
  'a spec such as "name@^1"',
  (value) => isText(value) && !nameProblem(splitSpec(value).name),
];

const RULES: Readonly<Record<Exclude<keyof PluginMeta, 'title' | 'annotations'>, Rule>> = {
  name: [
    'a name without "@", control characters or spaces around it',
    (value) => isText(value) && !nameProblem(value),
  ],
  version: [
    'a semantic version, as a string',
    (value) => isText(value) && normalizeVersion(value) !== undefined,
  ],
  description: TEXT,
  author: TEXT,
  tags: LIST,
  timeoutMs: ['a positive number of milliseconds', (value) => typeof value === 'number' && value > 0],
  idempotent: FLAG,
  implements: SPEC,
  priority: ['a number', Number.isFinite],
  requires: LIST,
  config: TYPE,
  stream: FLAG,
  concurrency: ['a positive integer', (value) => Number.isInteger(value) && value > 0],
  input: TYPE,
  output: TYPE,
};

function isPlugin(plugin: unknown): boolean {
  const { execute, init, dispose } = (plugin ?? {}) as Partial<PluginObject<never, unknown>>;
  return (
    isCallable(plugin) ||
    (isCallable(execute) && [init, dispose].every((hook) => hook === undefined || isCallable(hook)))
  );
}

/** The meta as a registry keeps it. Throws `INVALID_SCHEMA` with all that is wrong with it or the code. */
export function checkDefinition(
  meta: PluginMeta,
  plugin: Plugin<never, unknown, never> | undefined,
  what = 'plugin',
): RegisteredMeta {
  const issues: Issue[] = [];
  function check(path: Path, value: unknown, [expected, isValid]: Rule): boolean {
    if (isValid(value as never)) return true;
    const received = isText(value) ? quote(value) : describeValue(value);
    issues.push({
      path,
      code: 'schema',
      message: `expected ${expected}, received ${received}`,
      expected,
      received,
    });
    return false;
  }
  if (
    check(['meta'], meta, [
      'an object with name, input and output',
      (value) => typeof value === 'object' && value !== null,
    ])
  ) {
    for (const [key, rule] of Object.entries(RULES)) {
      const value: unknown = meta[key as keyof PluginMeta];
      if (value === undefined && !['name', 'input', 'output'].includes(key)) continue;
      if (!check([key], value, rule) || rule !== LIST) continue;
      for (const [index, item] of (value as unknown[]).entries())
        check([key, index], item, key === 'tags' ? TEXT : SPEC);
    }
  }
  check(['plugin'], plugin, [
    'a function, or an object with execute and optionally init and dispose',
    isPlugin,
  ]);
  if (issues.length > 0) {
    const name = isText(meta?.name) ? meta.name : undefined;
    throw issuesError('INVALID_SCHEMA', `Invalid ${what}${name ? ` ${quote(name)}` : ''}`, issues, {
      plugin: name,
    });
  }
  refuseMisspeltOptions(meta, ['version', 'timeoutMs', 'idempotent']);
  const { tags, requires, version = '0.0.0' } = meta;
  return Object.freeze({
    ...meta,
    ...(tags && { tags: Object.freeze([...tags]) }),
    ...(requires && { requires: Object.freeze([...requires]) }),
    version: normalizeVersion(version) as string,
  });
}

const HOSTING_KEYS = ['implements', 'requires', 'config', 'stream', 'priority', 'concurrency'];

/** A key that looks like a slip. It is not an error, since a meta may have keys of its author's own. */
export function slipIn(meta: RegisteredMeta): string | undefined {
  for (const key in meta) {
    const hint =
      key in RULES
        ? ''
        : didYouMean(
            key,
            HOSTING_KEYS.filter((name) => !(name in meta)),
          );
    if (hint) return `has the key ${quote(key)}, which does nothing${hint}`;
  }
  return undefined;
}
