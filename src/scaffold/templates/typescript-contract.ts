// How a new TypeScript plugin gets its contract: from the package that publishes it, or else as a copy.
import { sep } from 'node:path';
import { code, identifier, isIdentifier } from '../../engine/compiler/code.ts';
import type { PluginMeta } from '../../formats/infer.ts';
import { fromJsonSchema, toJsonSchema } from '../../formats/json-schema/index.ts';
import { toSchema } from '../../formats/type-source.ts';
import { generateTypeScript } from '../../formats/typescript/index.ts';
import { deref, reachable } from '../../model/graph.ts';
import type { Direction, Type } from '../../model/types.ts';
import { declaredSource, readManifest } from '../../node/manifest.ts';
import { statOf } from '../../node/module-files.ts';
import type { Blueprint, Implemented } from '../template.ts';

export interface Peer {
  readonly name: string;
  readonly range: string;
  /** Where to install it from. */
  readonly source: string;
}

export interface ContractCode {
  readonly files: Readonly<Record<string, string>>;
  /** The contract as the plugin sees it. */
  readonly meta: PluginMeta;
  readonly about: string;
  readonly peer?: Peer;
  readonly warnings?: readonly string[];
}

/** The contract's package, if the project has installed it by name, and it is JavaScript with declarations. */
function peerOf({ from, file }: Implemented, folder: string): Peer | undefined {
  const name = /^(?:@[^/]+\/)?[^/.][^/]*/.exec(from)?.[0] ?? '';
  const at = file.replaceAll(sep, '/').lastIndexOf(`/node_modules/${name}/`);
  const declarations = file.replace(/\.([cm]?)js$/, '.d.$1ts');
  if (at < 0 || declarations === file || !statOf(declarations)) return undefined;
  const version = readManifest(`${file.slice(0, at)}/node_modules/${name}`)?.version;
  const source = declaredSource(name, process.cwd(), folder);
  return version && source ? { name, range: `^${version}`, source } : undefined;
}

/** A rule that is a function stays with the host, which applies it to each call. */
function withoutFunctions(type: Type, direction: Direction): Type {
  const hasAny = [...reachable([type])].some(({ node }) => node === 'custom');
  return hasAny ? fromJsonSchema<unknown>(toJsonSchema(type, { direction })) : type;
}

export function contractCode({ folder }: Blueprint, implemented: Implemented): ContractCode {
  const { contract, from, exportName = '' } = implemented;
  const peer = isIdentifier(exportName) ? peerOf(implemented, folder) : undefined;
  if (peer) {
    const text = code`export { ${identifier(exportName)} as contract } from ${from};\n`.text;
    const about = `A plugin for a contract of \`${peer.name}\`.`;
    return { files: { 'src/contract.ts': text }, meta: contract, about, peer };
  }
  const schema = toSchema(contract);
  const input = withoutFunctions(schema.input, 'fromMap');
  const meta = { ...schema, input, output: withoutFunctions(schema.output, 'toMap') };
  const text = code`// A copy of the host's contract, so that this package needs nothing of the host's.
// The host proves that the two still fit whenever it loads the plugin.
import { defineContract } from "plugbound";
import { meta } from "./contract.generated.js";

export const contract = defineContract(meta);
`.text;
  return {
    files: { 'src/contract.ts': text, 'src/contract.generated.ts': generateTypeScript(meta) },
    meta,
    warnings: (['input', 'output'] as const)
      .filter((side) => deref(schema[side]).node === 'custom' && deref(meta[side]).node === 'any')
      .map((side) => `The contract's ${side} has no JSON Schema, so its type in the copy is unknown`),
    about: 'A plugin for the contract whose types are in `src/contract.generated.ts`.',
  };
}
