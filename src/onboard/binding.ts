// The source of the files that join the schemas to the user's code.
import { join as joinPath } from 'node:path';
import {
  code,
  COMMA,
  docComment,
  identifier,
  isIdentifier,
  join,
  NOTHING,
  propertyKey,
  type Code,
} from '../engine/compiler/code.ts';
import type { Export } from '../formats/typescript/read/exports.ts';
import type { Argument } from '../formats/typescript/read/methods.ts';
import { layOut } from '../formats/typescript/write/layout.ts';
import { HEADER } from '../formats/typescript/write/module.ts';
import type { Rpc, ServedService } from './served.ts';
import { importOf } from './specifiers.ts';

const member = (name: string): Code => (isIdentifier(name) ? code`.${identifier(name)}` : code`[${name}]`);
export const blocks = (all: readonly Code[][]): string =>
  `${all
    .filter((lines) => lines.length > 0)
    .map(layOut)
    .join('\n\n')}\n`;
const repeat = (count: number, make: (index: number) => Code): Code[] =>
  Array.from({ length: count }, (_, index) => make(index));

/** The line that imports something of the user's as `local`, the way on through namespaces, and both joined. */
export function imported(
  folder: string,
  source: Export,
  local: Code,
  keyword = NOTHING,
): { line: Code; members: Code; expression: Code } {
  const { name, from = '', members = [] } = importOf(joinPath(folder, 'index.ts'), source, 'js');
  const way = join(members.map(member), NOTHING);
  return {
    line: code`import ${keyword}{ ${propertyKey(name)} as ${local} } from ${from};`,
    members: way,
    expression: code`${local}${way}`,
  };
}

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
  const result = code`Awaited<ReturnType<${signature}>>`;
  const members = method.arguments.flatMap(({ name, from, isRest }, index) => {
    if (from !== 'request') return [];
    const before = repeat(index, (at) => code`_${at}: never`);
    const rest = code`${signature} extends (${join([...before, code`...rest: infer Rest`], COMMA)}) => unknown ? Rest : never`;
    return [{ name, type: isRest ? rest : code`Parameters<${signature}>[${index}]` }];
  });
  const lines = members.map(
    ({ name, type }) => code`${isIdentifier(name) ? identifier(name) : name}: ${type};`,
  );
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

/** Each request and response in terms of the user's own types, so that enums, brands and classes keep their identity. */
export function writeMessages(folder: string, services: readonly ServedService[]): string {
  const imports: Code[] = [];
  const body = services.flatMap(({ service, source, methodsType, rpcs }) => {
    const { line, expression } = imported(folder, service.exported, source, code`type `);
    imports.push(line);
    const names = [...new Set(rpcs.map(({ method }) => method.member))].map((name) => code`${name}`);
    const served = code`export type ${methodsType} = Pick<${expression}, ${join(names, code` | `)}>;`;
    return [[served], ...rpcs.map((rpc) => messageTypes(expression, rpc))];
  });
  return blocks([[HEADER, ...imports], ...body]);
}

function argumentOf(
  { name, from, isRest, signalMembers = [], staysAbsent }: Argument,
  isWrapped: boolean,
): Code {
  if (from !== 'request') return from === 'signal' ? code`context.signal` : code`context`;
  let value = isWrapped ? code`request${member(name)}` : code`request`;
  // An absent `constructor` must not be found on the prototype.
  if (isWrapped && name in Object.prototype)
    value = code`(Object.keys(request).includes(${name}) ? ${value} : (undefined as never))`;
  if (isRest) return code`...${value}`;
  if (signalMembers.length === 0) return value;
  const signals = join(
    signalMembers.map((key) => code`${propertyKey(key)}: context.signal`),
    COMMA,
  );
  return code`${staysAbsent ? code`${value} && ` : NOTHING}{ ...${value}, ${signals} }`;
}

const unimplemented = (name: string): Code =>
  code`throw PluginError.failure("UNIMPLEMENTED", ${`${name} is not implemented`});`;

function pluginOf(instance: Code, { method, meta, schema }: Rpc): Code[] {
  const target = code`${instance}${member(method.member)}`;
  const call = code`await ${target}(${join(
    method.arguments.map((each) => argumentOf(each, method.isWrapped)),
    COMMA,
  )})`;
  const usesRequest = method.arguments.some(({ from }) => from === 'request');
  const usesContext = method.arguments.some(
    ({ from, signalMembers }) => from !== 'request' || signalMembers?.length,
  );
  const parameters = [
    ...(usesRequest ? [code`request`] : usesContext ? [code`_request`] : []),
    ...(usesContext ? [code`context`] : []),
  ];
  return [
    code`definePlugin(metas.${meta}, async (${join(parameters, COMMA)}) => {`,
    ...(method.isOptional ? [code`if (!${target}) ${unimplemented(schema.name)}`] : []),
    ...(method.returnsNothing
      ? [code`${call};`, code`return {};`]
      : [code`return ${method.isWrapped ? code`{ result: ${call} }` : call};`]),
    code`}),`,
  ];
}

export function writePlugins(
  folder: string,
  services: readonly ServedService[],
  route: (source: Export) => Export,
): string {
  const imports: Code[] = [];
  const instances = services.map(({ implementation, stub, source, instance, methodsType }) => {
    const { line, expression } = imported(
      folder,
      implementation ? route(implementation.exported) : { file: stub, name: 'default', members: [] },
      source,
    );
    imports.push(line);
    return code`const ${instance}: messages.${methodsType} = ${implementation?.kind === 'class' ? code`new ${expression}()` : expression};`;
  });
  const hasOptional = services.some(({ rpcs }) => rpcs.some(({ method }) => method.isOptional));
  return blocks([
    [
      HEADER,
      code`import { definePlugin, ${hasOptional ? code`PluginError, ` : NOTHING}type PluginDefinition } from "plugbound";`,
      ...imports,
      code`import * as metas from "./adapters.js";`,
      code`import type * as messages from "./messages.js";`,
    ],
    instances,
    [
      code`export const plugins: PluginDefinition[] = [`,
      ...services.flatMap(({ instance, rpcs }) => rpcs.flatMap((rpc) => pluginOf(instance, rpc))),
      code`];`,
    ],
  ]);
}

/** An implementation to fill in. The compiler knows its parameters' types from the service's. */
export function writeStub({ service, methodsType, rpcs }: ServedService): string {
  const methods = [...new Map(rpcs.map(({ method }) => [method.member, method])).values()].flatMap(
    (method) => {
      const isOverloaded = method.overload.count > 1;
      const parameters = isOverloaded
        ? [code`..._args: unknown[]`]
        : method.arguments.map(
            ({ name, isRest }, index) =>
              code`${isRest ? code`...` : NOTHING}${identifier(`_${isIdentifier(name) ? name : index}`)}`,
          );
      return [
        ...(method.description === undefined ? [] : docComment(method.description)),
        code`${propertyKey(method.member)}(${join(parameters, COMMA)})${isOverloaded ? code`: never` : NOTHING} {`,
        unimplemented(`${service.name}.${method.member}`),
        code`},`,
      ];
    },
  );
  const [existing] = service.implementations;
  const advice = existing
    ? `${existing.name} cannot be made without your help. Replace the object below with an instance of it.`
    : `Fill in these methods, or replace the object with any other ${service.name}.`;
  return blocks([
    [
      code`// This file is yours: plugbound never overwrites it.`,
      code`import { PluginError } from "plugbound";`,
      code`import type { ${methodsType} } from "../messages.js";`,
    ],
    [...docComment(advice), code`const service: ${methodsType} = {`, ...methods, code`};`],
    [code`export default service;`],
  ]);
}
