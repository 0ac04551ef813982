// The definitions for one request.
import type { JsonSchema } from '../../formats/json-schema/write/keywords.ts';
import { toType } from '../../formats/type-source.ts';
import { structOf } from '../../model/graph.ts';
import type { RegisteredMeta } from '../../plugin/types.ts';
import type { ErrorLog } from '../../remote/errors.ts';
import { cloneJson } from '../../values/json.ts';
import { inputOf, type ToolSchema } from '../schemas.ts';
import type { Tool } from '../table.ts';
import type { Dialect, Usage } from './dialects.ts';
import { narrow, Unsayable } from './narrow.ts';
import type { Provider } from './shapes.ts';

const LIMITED: Readonly<Record<keyof Usage, string>> = {
  tools: 'strict tools',
  properties: 'properties',
  optionals: 'optional properties',
  unions: 'unions',
  choices: 'enum values',
  characters: 'characters in names and enum values',
  longEnum: 'characters in one long enum',
  nesting: 'levels of nesting',
};

/** Gives each schema of a request in a strict dialect, for as long as the limits allow. */
function strictWriter(dialect: Dialect): (meta: RegisteredMeta, document: JsonSchema) => JsonSchema {
  const limits = Object.entries(dialect.limits ?? {}) as [keyof Usage, number][];
  const spent: Partial<Usage> = {};
  return (meta, document) => {
    // The schema of a struct without fields would pass for that of an object with free keys.
    const struct = structOf(toType(meta.input));
    const closed = struct && !struct.rest && { additionalProperties: false };
    const { schema, usage } = narrow({ ...document, ...closed }, dialect);
    const total = (name: keyof Usage): number => (spent[name] ?? 0) + usage[name];
    for (const [name, limit] of limits) {
      const scope = dialect.sharesLimits ? 'one request' : 'one tool';
      if (total(name) > limit) throw new Unsayable(`more than the ${limit} ${LIMITED[name]} of ${scope}`);
    }
    if (dialect.sharesLimits) for (const [name] of limits) spent[name] = total(name);
    return schema;
  };
}

interface DefineOptions {
  readonly strict: boolean;
  readonly log: ErrorLog;
  /** Hears what a tool has that keeps it from being strict. */
  readonly onLoose: (meta: RegisteredMeta, obstacle: string) => void;
}

export function defineTools<Definition>(
  tools: readonly Tool[],
  provider: Provider<Definition>,
  { strict, log, onLoose }: DefineOptions,
): Definition[] {
  const strictly = strict && provider.strictDialect ? strictWriter(provider.strictDialect) : undefined;
  return tools.map(({ name, meta }) => {
    const input = inputOf(meta, log);
    const document = provider.arrange?.(input) ?? input.schema;
    let narrowed: JsonSchema | undefined;
    try {
      narrowed = strictly?.(meta, document);
    } catch (error) {
      if (!(error instanceof Unsayable)) throw error;
      onLoose(meta, error.message);
    }
    return provider.write({
      about: { name, ...(meta.description !== undefined && { description: meta.description }) },
      // Some SDKs alter what they are given.
      schema: cloneJson(narrowed ?? provider.loosely?.(document) ?? document) as ToolSchema,
      mode: strictly ? { strict: narrowed !== undefined } : {},
    });
  });
}
