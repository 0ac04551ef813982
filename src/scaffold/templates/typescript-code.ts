// The source and the test of a new TypeScript plugin.
import { code, COMMA, join, propertyKey, type Code } from '../../engine/compiler/code.ts';
import { compileAdapter } from '../../formats/compile-adapter.ts';
import type { TypeSource } from '../../formats/infer.ts';
import { foreignSchema } from '../../formats/sources.ts';
import { isZod } from '../../formats/standard-schema/zod/tree.ts';
import type { Json } from '../../model/types.ts';
import type { Blueprint, Implemented } from '../template.ts';
import { contractCode, type Peer } from './typescript-contract.ts';

export interface PluginCode {
  readonly files: Readonly<Record<string, string>>;
  /** For the README: a sentence, and a config in YAML. */
  readonly about: string;
  readonly config: string;
  readonly peer?: Peer | undefined;
  readonly warnings?: readonly string[];
}

const TEST_IMPORTS = code`import assert from "node:assert/strict";
import { test } from "node:test";
import { PluginRegistry } from "plugbound";
import plugin from "../dist/index.js";`;

export function plainCode({ name }: Blueprint): PluginCode {
  const source = code`import { definePlugin } from "plugbound";
import * as z from "zod";

export default definePlugin(
  {
    name: ${name},
    version: "0.1.0",
    description: "Greets someone",
    input: z.object({ name: z.string().min(1) }),
    output: z.object({ message: z.string() }),
    config: z.object({ greeting: z.string().default("Hello") }),
  },
  ({ name }, { config }) => ({ message: config.greeting + ", " + name + "!" }),
);
`;
  const test = code`${TEST_IMPORTS}

test("greets as its config says", async () => {
  const { invoke } = new PluginRegistry().register(plugin, { config: { greeting: "Welcome" } });
  assert.deepEqual(await invoke({ name: "Ada" }), { message: "Welcome, Ada!" });
});

test("refuses an input without a name", async () => {
  const { invoke } = new PluginRegistry().register(plugin);
  await assert.rejects(invoke({}), { code: "INVALID_INPUT" });
});
`;
  return {
    files: { 'src/index.ts': source.text, 'test/plugin.test.js': test.text },
    about: 'A plugin for plugbound.',
    config: "{ greeting: '${GREETING:-Hello}' }",
  };
}

/** Throws for what has no literal, such as an instance of the host's class. */
function literal(value: unknown): Code {
  if (value instanceof Date) return code`new Date(${value.toISOString()})`;
  if (value instanceof Uint8Array) return code`new Uint8Array(${[...value]})`;
  if (typeof value === 'bigint') return code`BigInt(${String(value)})`;
  if (Array.isArray(value)) return code`[${join(value.map(literal), COMMA)}]`;
  if (typeof value !== 'object' || value === null) return code`${value as Json}`;
  if (Object.getPrototypeOf(value) !== Object.prototype) throw new TypeError('no literal');
  const members = Object.entries(value).map(([key, member]) => code`${propertyKey(key)}: ${literal(member)}`);
  return members.length === 0 ? code`{}` : code`{ ${join(members, COMMA)} }`;
}

/** What the plugin returns for its caller to get this map. */
function answerFor(map: Json | undefined, output: TypeSource): Code | undefined {
  const foreign = foreignSchema(output);
  try {
    if (map === undefined) return undefined;
    return literal(foreign && !isZod(foreign) ? map : compileAdapter(output).fromMap(map));
  } catch {
    return undefined;
  }
}

export function implementingCode(blueprint: Blueprint, implemented: Implemented): PluginCode {
  const { contract, input, output } = implemented;
  const { files, meta, peer, about, warnings = [] } = contractCode(blueprint, implemented);
  // A step of a pipe starts as one that changes nothing.
  const answer = contract.input === contract.output ? code`input` : answerFor(output, meta.output);
  const [head, give] = contract.stream
    ? [code`async function* (input, { config }) {`, code`yield`]
    : [code`async (input, { config }) => {`, code`return`];
  const source = code`import * as z from "zod";
import { contract } from "./contract.js";

export default contract.implement(
  {
    name: ${blueprint.name},
    version: "0.1.0",
    config: z.object({ verbose: z.boolean().default(false) }),
  },
  ${head}
    if (config.verbose) console.error(input);
    // Your code goes here.
    ${answer ? code`${give} ${answer}` : code`throw new Error("This plugin has yet to be written")`};
  },
);
`;
  const isRunnable = answer !== undefined && input !== undefined;
  const test = code`${TEST_IMPORTS}
import { contract } from "../dist/contract.js";

/** The plugin as a host sees it. One that does not fit the contract is refused here. */
function host() {
  const registry = new PluginRegistry();
  // Give the plugin its config here, and register a stand-in for each plugin that it requires.
  registry.register(plugin, { config: {} });
  return registry.declare(contract);
}

test("fits its contract", () => {
  assert.deepEqual(host().list().map(({ name }) => name), [${blueprint.name}]);
});

${isRunnable ? code`test` : code`test.skip`}("gives an answer that the contract allows", async () => {
  const [result] = await host().all(${input === undefined ? code`/* an input */` : input});
  assert.ifError(result.error);
});
`;
  const what = input === undefined ? 'an input' : 'an output';
  return {
    files: { 'src/index.ts': source.text, ...files, 'test/plugin.test.js': test.text },
    about,
    config: "{ verbose: '${VERBOSE:-false}' }",
    peer,
    warnings: isRunnable
      ? warnings
      : [...warnings, `No example of ${what} could be generated, so one test is left for you to finish`],
  };
}
