// The names, schemas and implementation of each service in the package.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Code } from '../engine/compiler/code.ts';
import type { Schema } from '../model/meta.ts';
import { described } from '../formats/typescript/read/docs.ts';
import type { Export } from '../formats/typescript/read/exports.ts';
import type { Implementation } from '../formats/typescript/read/implementations.ts';
import { shownPath, type Problems } from '../formats/typescript/read/problems.ts';
import type { Method } from '../formats/typescript/read/rpcs.ts';
import type { Service } from '../formats/typescript/read/services.ts';
import { lowerFirst, Names, pascalCase } from '../formats/typescript/write/names.ts';

/** One method, with what the generated files call its parts. */
export interface Rpc {
  readonly method: Method;
  readonly schema: Schema;
  readonly meta: Code;
  readonly signature: Code;
  readonly request: Code;
  readonly response: Code;
}

export interface ServedService {
  readonly service: Service;
  readonly rpcs: readonly Rpc[];
  /** The user's class or object that answers for a type. */
  readonly implementation: Implementation | undefined;
  /** The file to fill in, which answers for a type that has none. */
  readonly stub: string | undefined;
  /** The functions that are its methods, if it is made of such. */
  readonly functions: readonly { readonly name: string; readonly exported: Export; readonly local: Code }[];
  readonly source: Code;
  readonly methodsType: Code;
  readonly instance: Code;
}

function chooseImplementation(
  { name, place, implementations }: Service,
  stub: string,
  problems: Problems,
): Implementation | undefined {
  const [best, next] = implementations;
  const warn = (message: string): void => problems.warn(place, [name], message);
  if (existsSync(stub)) {
    if (best && best.kind !== 'needsArguments')
      warn(`${shownPath(stub)} answers; delete that file to use ${best.name}`);
    return undefined;
  }
  if (best?.kind === 'needsArguments') {
    warn(
      `the constructor of ${best.name} needs arguments or is not public; make the instance in ${shownPath(stub)}`,
    );
    return undefined;
  }
  if (best && next?.kind === best.kind)
    warn(`${best.name} answers, and not ${next.name}; tag it @omit to change that`);
  return best;
}

export function planServices(
  services: readonly Service[],
  folder: string,
  version: string,
  problems: Problems,
): ServedService[] {
  const names = new Names();
  return services.map((service) => {
    const stem = pascalCase(service.name);
    const { source } = service;
    const stub = join(folder, 'services', `${service.name}.ts`);
    const rpcs = service.methods.map((method): Rpc => {
      const { input, output, description, streams } = method;
      const both = stem + pascalCase(method.name);
      return {
        method,
        schema: {
          name: `${service.name}.${method.name}`,
          version,
          ...described(description),
          ...(streams && { stream: true }),
          input,
          output,
        },
        meta: names.single(`${lowerFirst(both)}Meta`),
        signature: names.single(`${both}Signature`),
        request: names.single(`${both}Request`),
        response: names.single(`${both}Response`),
      };
    });
    const implementation = source.kind === 'type' ? chooseImplementation(service, stub, problems) : undefined;
    const functions = [...(source.kind === 'functions' ? source.exports : [])]
      .filter(([name]) => service.methods.some(({ member }) => member === name))
      .map(([name, exported]) => ({
        name,
        exported,
        local: names.single(`${lowerFirst(stem)}${pascalCase(name)}Source`),
      }));
    return {
      service,
      rpcs,
      stub: source.kind === 'type' && !implementation ? stub : undefined,
      implementation,
      functions,
      source: names.single(`${stem}Source`),
      methodsType: names.single(`${stem}Methods`),
      instance: names.single(`${lowerFirst(stem)}Instance`),
    };
  });
}
