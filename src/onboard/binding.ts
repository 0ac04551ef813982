// The source of the files that join the schemas to the user's code.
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
import { HEADER } from '../formats/typescript/write/module.ts';
import type { Rpc, ServedService } from './served.ts';
import { blocks, imported, member } from './source-text.ts';

function argumentOf(
  { name, from, isRest, signalMembers = [], staysAbsent }: Argument,
  isWrapped: boolean,
): Code {
  if (from === 'nowhere') return code`undefined`;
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
    method.arguments
      .filter(({ from, isRest }) => from !== 'nowhere' || !isRest)
      .map((each) => argumentOf(each, method.isWrapped)),
    COMMA,
  )})`;
  const usesRequest = method.arguments.some(({ from }) => from === 'request');
  const usesContext = method.arguments.some(
    ({ from, signalMembers }) => from === 'signal' || from === 'context' || signalMembers?.length,
  );
  const parameters = [
    ...(usesRequest ? [code`request`] : usesContext ? [code`_request`] : []),
    ...(usesContext ? [code`context`] : []),
  ];
  const head = code`(${join(parameters, COMMA)})`;
  return [
    code`definePlugin(metas.${meta}, ${method.streams ? code`async function* ${head}` : code`async ${head} =>`} {`,
    ...(method.isOptional ? [code`if (!${target}) ${unimplemented(schema.name)}`] : []),
    code`try {`,
    ...answerOf(method, call),
    code`} catch (error) {`,
    code`throw toFailure(error) ?? error;`,
    code`}`,
    code`}),`,
  ];
}

function answerOf({ streams, returnsNothing, isWrapped }: Rpc['method'], call: Code): Code[] {
  const wrap = (result: Code): Code => (isWrapped ? code`{ result: ${result} }` : result);
  if (!streams) return returnsNothing ? [code`${call};`, code`return {};`] : [code`return ${wrap(call)};`];
  return returnsNothing
    ? [code`for await (const _ of ${call}) yield {};`]
    : [code`for await (const chunk of ${call}) yield ${wrap(code`chunk`)};`];
}

export function writePlugins(
  folder: string,
  services: readonly ServedService[],
  errors: string,
  route: (source: Export) => Export,
): string {
  const imports: Code[] = [];
  function use(exported: Export, local: Code): Code {
    const { line, expression } = imported(folder, exported, local);
    imports.push(line);
    return expression;
  }
  function valueOf({ service, implementation, stub, source, functions }: ServedService): Code {
    if (stub !== undefined) return use({ file: stub, name: 'default', members: [] }, source);
    if (service.source.kind !== 'functions') {
      const value = use(route((implementation ?? service.source).exported), source);
      return implementation?.kind === 'class' ? code`new ${value}()` : value;
    }
    const members = functions.map(
      ({ name, exported, local }) => code`${propertyKey(name)}: ${use(route(exported), local)}`,
    );
    return code`{ ${join(members, COMMA)} }`;
  }
  const instances = services.map(
    (each) => code`const ${each.instance}: messages.${each.methodsType} = ${valueOf(each)};`,
  );
  const hasOptional = services.some(({ rpcs }) => rpcs.some(({ method }) => method.isOptional));
  return blocks([
    [
      HEADER,
      code`import { definePlugin, ${hasOptional ? code`PluginError, ` : NOTHING}type PluginDefinition } from "plugbound";`,
      ...imports,
      code`import * as metas from "./adapters.js";`,
      imported(folder, { file: errors, name: 'toFailure', members: [] }, code`toFailure`).line,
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
    ? `${existing.name} cannot be constructed automatically. Replace the object below with an instance of it.`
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
