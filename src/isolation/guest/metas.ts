// From a guest's description of itself to metas that the host can rely on.
import { fromJsonSchema } from '../../formats/json-schema/index.ts';
import { distrustPatterns } from '../../formats/json-schema/read/untrusted.ts';
import { descriptionOnly, isDescriptionOnly } from '../../formats/sources.ts';
import { onSide } from '../../call/conversions.ts';
import { PluginError } from '../../model/error.ts';
import { reachable } from '../../model/graph.ts';
import { describeValue } from '../../model/issue.ts';
import { refuseMisspeltOptions } from '../../model/options.ts';
import type { Type } from '../../model/types.ts';
import { noPluginError } from '../../node/plugins.ts';
import { checkDefinition } from '../../plugin/meta.ts';
import type { RegisteredMeta } from '../../plugin/types.ts';
import { readDescription } from '../../remote/describe/read.ts';
import { aboutOf } from '../../remote/describe/write.ts';
import { isObject, type Members } from '../../values/objects.ts';
import { compileUntrusted } from '../../values/patterns/engine.ts';
import { fromOwnError } from '../protocol/errors.ts';
import { PROTOCOL } from '../protocol/peer.ts';
import type { Carrier } from './carrier.ts';

const MAX_PLUGINS = 1000;
/** Reading types takes the host's time, so a stranger gets this many characters for them all. */
const MAX_UNTRUSTED_TEXT = 2_000_000;
const MAX_PATTERN_MS = 5000;

export interface Described {
  readonly meta: RegisteredMeta;
  /** As the guest spells them. */
  readonly address: { readonly name: string; readonly version: string };
  /** The same for the same meta. */
  readonly text: string;
}

const checked = (meta: unknown): RegisteredMeta => checkDefinition(meta as RegisteredMeta, () => undefined);

function fromJsonSchemas(entry: Members): RegisteredMeta {
  // Many languages write null for what is absent.
  const given = checked(Object.fromEntries(Object.entries(entry).filter(([, value]) => value !== null)));
  const about = { ...aboutOf(given), requires: given.requires };
  refuseMisspeltOptions(given, [...Object.keys(about), 'input', 'output', 'config']);
  // Only an output whose formats are checked can be proved to give the times and addresses that a contract asks for.
  const keepsFormats = (side: string): true | undefined =>
    (side === 'output' && given.implements !== undefined) || undefined;
  const read = (side: 'input' | 'output' | 'config'): Type | undefined =>
    given[side] === undefined
      ? undefined
      : onSide(given, side, () =>
          fromJsonSchema(given[side] as unknown, { untrusted: true, formats: keepsFormats(side) }),
        );
  const members = { ...about, input: read('input'), output: read('output'), config: read('config') };
  return checked(Object.fromEntries(Object.entries(members).filter(([, value]) => value !== undefined)));
}

/** Where the guest's own library runs a pattern that the host cannot, it becomes one more rule that the host cannot see. */
function tryPatterns(root: Type, isForeign: boolean, deadline: number): void {
  for (const type of reachable([root])) {
    if (type.node !== 'scalar' || type.pattern === undefined) continue;
    if (performance.now() > deadline)
      throw new Error(`its patterns take over ${MAX_PATTERN_MS} ms to compile`);
    try {
      compileUntrusted(type.pattern);
    } catch (error) {
      if (!isForeign) throw error;
      const { pattern, ...base } = type;
      for (const key of Object.keys(type)) Reflect.deleteProperty(type, key);
      Object.assign(type, { node: 'custom', name: 'pattern', base });
    }
  }
}

function distrusted(meta: RegisteredMeta, deadline: number): RegisteredMeta {
  const sides: Members = {};
  for (const side of ['input', 'output', 'config'] as const) {
    if (meta[side] === undefined) continue;
    const isForeign = isDescriptionOnly(meta[side]);
    const type = { ...(meta[side] as Type) };
    onSide(meta, side, () => {
      tryPatterns(type, isForeign, deadline);
      distrustPatterns(type);
    });
    // Zod may take more than its description says, so it alone judges what comes in. What goes out is the host's concern.
    sides[side] = isForeign && side !== 'output' ? descriptionOnly(type) : type;
  }
  // Named types that no side uses have not been looked at.
  return checked({ ...meta, types: undefined, ...sides });
}

function readOne(entry: unknown, { setup, trust }: Carrier, deadline: number): Described {
  if (!isObject(entry)) throw new PluginError('INVALID_SCHEMA', `A meta is ${describeValue(entry)}`);
  if (!setup) {
    const meta = fromJsonSchemas(entry);
    const version = typeof entry.version === 'string' ? entry.version : meta.version;
    return { meta, address: { name: meta.name, version }, text: JSON.stringify(entry) };
  }
  if (isObject(entry.error)) throw fromOwnError(entry.error);
  const text = typeof entry.model === 'string' ? entry.model : '';
  const meta = checked(readDescription(text));
  const address = { name: meta.name, version: meta.version };
  return { meta: trust === 'host' ? meta : distrusted(meta, deadline), address, text };
}

/** Each plugin, or why it cannot be used. Throws if that is so for them all. `known` saves reading a meta again. */
export function readDescribed(
  result: unknown,
  carrier: Carrier,
  known: readonly Described[],
): (Described | PluginError)[] {
  const { source, trust } = carrier;
  const { protocol, plugins } = isObject(result) ? result : ({} as Members);
  const refuse = (problem: string): never => {
    throw new PluginError('INVALID_SCHEMA', `${source} ${problem}`);
  };
  if (typeof protocol !== 'number' || !Array.isArray(plugins))
    return refuse(`must answer "describe" with { "protocol": ${PROTOCOL}, "plugins": [...] }`);
  if (protocol !== PROTOCOL) {
    const message = `${source} speaks protocol ${protocol}, and this host speaks protocol ${PROTOCOL}`;
    throw new PluginError('INCOMPATIBLE_VERSION', message);
  }
  if (plugins.length === 0)
    throw carrier.setup
      ? noPluginError(source)
      : new PluginError('NOT_FOUND', `${source} describes no plugin`);
  if (trust !== 'host' && plugins.length > MAX_PLUGINS) refuse(`describes over ${MAX_PLUGINS} plugins`);
  const texts = plugins.map((entry: Members | null) =>
    carrier.setup ? entry?.model : JSON.stringify(entry),
  );
  if (trust === 'none' && texts.join('').length > MAX_UNTRUSTED_TEXT)
    refuse(`describes its plugins in over ${MAX_UNTRUSTED_TEXT} characters`);
  const deadline = trust === 'none' ? performance.now() + MAX_PATTERN_MS : Infinity;
  return plugins.map((entry: unknown, index) => {
    try {
      return known.find(({ text }) => text === texts[index]) ?? readOne(entry, carrier, deadline);
    } catch (cause) {
      if (cause instanceof PluginError) return cause;
      return new PluginError(
        'INVALID_SCHEMA',
        `${source} has a plugin that cannot be read: ${String(cause)}`,
        { cause },
      );
    }
  });
}
