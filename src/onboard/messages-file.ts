// messages.ts: each request and response in terms of the user's own types, so that enums, brands and classes keep
// their identity.
import {
  code,
  COMMA,
  identifier,
  isIdentifier,
  join,
  propertyKey,
  type Code,
} from '../engine/compiler/code.ts';
import { HEADER } from '../formats/typescript/write/module.ts';
import type { Rpc, ServedService } from './served.ts';
import { blocks, imported } from './source-text.ts';

const repeat = (count: number, make: (index: number) => Code): Code[] =>
  Array.from({ length: count }, (_, index) => make(index));

const CHUNK = code`type Chunk<Stream> = Stream extends AsyncIterable<infer Each> | Iterable<infer Each> ? Awaited<Each> : never;`;

/** The type of one signature. `Parameters` would see only the last of several. */
function signatureType(source: Code, { method }: Rpc): Code {
  const { index, count } = method.overload;
  const whole = method.isOptional
    ? code`NonNullable<${source}[${method.member}]>`
    : code`${source}[${method.member}]`;
  if (count === 1) return whole;
  const all = repeat(count, (at) =>
    at === index ? code`(...args: infer Args): infer Result` : code`(...args: infer _${at}): unknown`,
  );
  return code`${whole} extends { ${join(all, code`; `)} } ? (...args: Args) => Result : never`;
}

function messageTypes(source: Code, rpc: Rpc): Code[] {
  const { method, signature, request, response } = rpc;
  const whole = code`Awaited<ReturnType<${signature}>>`;
  const result = method.streams ? code`Chunk<${whole}>` : whole;
  const members = method.arguments.flatMap(({ name, from, isRest, isForced }, index) => {
    if (from !== 'request') return [];
    const before = repeat(index, (at) => code`_${at}: never`);
    const rest = code`${signature} extends (${join([...before, code`...rest: infer Rest`], COMMA)}) => unknown ? Rest : never`;
    return [{ name, isForced, type: isRest ? rest : code`Parameters<${signature}>[${index}]` }];
  });
  const fields = method.input.node === 'struct' ? method.input.fields : [];
  const lines = members.map(({ name, type, isForced }) => {
    const mayLack =
      !isForced &&
      fields.some((field) => field.name === name && !field.required && field.default === undefined);
    return code`${isIdentifier(name) ? identifier(name) : name}${mayLack ? code`?` : code``}: ${type};`;
  });
  const sides = method.isWrapped
    ? [
        code`export type ${response} = ${method.returnsNothing ? code`Record<string, never>` : code`{ result: ${result} }`};`,
        ...(lines.length > 0
          ? [code`export type ${request} = {`, ...lines, code`};`]
          : [code`export type ${request} = Record<string, never>;`]),
      ]
    : [
        code`export type ${response} = ${result};`,
        code`export type ${request} = ${members[0]?.type ?? code`never`};`,
      ];
  const isUsed = members.length > 0 || !method.returnsNothing;
  return [...(isUsed ? [code`type ${signature} = ${signatureType(source, rpc)};`] : []), ...sides];
}

/** The imports that the type of a service's source needs, and that type. */
function sourceType(
  folder: string,
  { service, source, functions }: ServedService,
): { lines: Code[]; type: Code } {
  if (service.source.kind !== 'functions') {
    const { line, expression } = imported(folder, service.source.exported, source, code`type `);
    return {
      lines: [line],
      type: service.source.kind === 'value' ? code`(typeof ${expression})` : expression,
    };
  }
  const all = functions.map(({ name, exported, local }) => ({
    name,
    ...imported(folder, exported, local, code`type `),
  }));
  const members = all.map(({ name, expression }) => code`${propertyKey(name)}: typeof ${expression}`);
  return {
    lines: [...all.map(({ line }) => line), code`type ${source} = { ${join(members, code`; `)} };`],
    type: source,
  };
}

export function writeMessages(folder: string, services: readonly ServedService[]): string {
  const imports: Code[] = [];
  const body = services.flatMap((served) => {
    const { lines, type } = sourceType(folder, served);
    imports.push(...lines);
    const names = [...new Set(served.rpcs.map(({ method }) => method.member))].map((name) => code`${name}`);
    const methods = code`export type ${served.methodsType} = Pick<${type}, ${join(names, code` | `)}>;`;
    return [[methods], ...served.rpcs.map((rpc) => messageTypes(type, rpc))];
  });
  const hasChunks = services.some(({ rpcs }) =>
    rpcs.some(({ method }) => method.streams && !method.returnsNothing),
  );
  return blocks([[HEADER, ...imports], hasChunks ? [CHUNK] : [], ...body]);
}
