// client.ts: calls the served package from TypeScript, with the source's own types.
import { join } from 'node:path';
import { code, docComment, join as joinCode, propertyKey, type Code } from '../engine/compiler/code.ts';
import { lowerFirst } from '../formats/typescript/write/names.ts';
import { CODE_HEADER, existingText, isGenerated, type PlannedFile } from './output.ts';
import type { Rpc, ServedService } from './served.ts';
import { blocks } from './source-text.ts';

const HEAD = `${CODE_HEADER}import { compileAdapter, PluginError, PluginRegistry, type Adapter, type CallOptions } from "plugbound";
import { connectGrpc, type ConnectGrpcOptions } from "plugbound/grpc";
import type { TypeOf } from "plugbound/runtime";
import * as metas from "./adapters.js";
import type * as messages from "./messages.js";

interface Meta<Response> {
  name: string;
  version: string;
  input: TypeOf;
  output: TypeOf<Response>;
}

/** Turns values into the maps that travel, and back. */
class Calls {
  readonly registry = new PluginRegistry();
  readonly #adapters = new Map<TypeOf, Adapter>();

  async unary<Response>(meta: Meta<Response>, request: unknown, options?: CallOptions): Promise<Response> {
    const map = await this.registry.invoke(\`\${meta.name}@^\${meta.version}\`, this.#write(meta, request), options);
    return this.#adapter(meta.output).fromMap(map) as Response;
  }

  async *stream<Response, Chunk>(meta: Meta<Response>, request: unknown, options: CallOptions | undefined, unwrap: (response: Response) => Chunk): AsyncGenerator<Chunk, void> {
    const maps = this.registry.stream(\`\${meta.name}@^\${meta.version}\`, this.#write(meta, request), options);
    for await (const map of maps) yield unwrap(this.#adapter(meta.output).fromMap(map) as Response);
  }

  #adapter(type: TypeOf): Adapter {
    const adapter = this.#adapters.get(type) ?? (compileAdapter(type as never) as unknown as Adapter);
    this.#adapters.set(type, adapter);
    return adapter;
  }

  #write({ name, input }: Meta<unknown>, request: unknown): unknown {
    try {
      return this.#adapter(input).toMap(request ?? {});
    } catch (cause) {
      if (!(cause instanceof PluginError)) throw cause;
      const lines = cause.issues.map(({ path, message }) => \`\\n  \${path.join(".")}: \${message}\`);
      throw new PluginError("INVALID_INPUT", \`Invalid input for \${name}:\${lines.join("")}\`, { plugin: name, issues: cause.issues });
    }
  }
}

`;

function methodOf({ method, meta, request, response }: Rpc): Code[] {
  const { name, description, streams, isWrapped, returnsNothing, input } = method;
  const mayBeEmpty = isWrapped && input.node === 'struct' && input.fields.every((field) => !field.required);
  // The server fills in defaults, so the caller may leave those out.
  const filled =
    isWrapped && input.node === 'struct' ? input.fields.filter((field) => field.default !== undefined) : [];
  const keys = joinCode(
    filled.map((field) => code`${field.name}`),
    code` | `,
  );
  const type =
    filled.length > 0
      ? code`Omit<messages.${request}, ${keys}> & Partial<messages.${request}>`
      : code`messages.${request}`;
  const parameter = code`request${mayBeEmpty ? code`?` : code``}: ${type}`;
  const result = returnsNothing
    ? code`void`
    : isWrapped
      ? code`messages.${response}["result"]`
      : code`messages.${response}`;
  const unwrap = returnsNothing
    ? code`() => undefined`
    : isWrapped
      ? code`({ result }) => result`
      : code`(response) => response`;
  return [
    ...(description === undefined ? [] : docComment(description)),
    code`${propertyKey(name)}(${parameter}, options?: CallOptions): ${streams ? code`AsyncGenerator<${result}, void>` : code`Promise<${result}>`} {`,
    streams
      ? code`return calls.stream(metas.${meta}, request, options, ${unwrap});`
      : code`return calls.unary(metas.${meta}, request, options)${isWrapped ? code`.then(${unwrap})` : code``};`,
    code`},`,
  ];
}

/** The services stand beside `close`, which one of them must not hide. Nor may the client pass for a promise. */
function keyOf({ service }: ServedService): Code {
  const key = lowerFirst(service.name);
  return propertyKey(key === 'close' || key === 'then' ? `${key}Service` : key);
}

export function planClient(folder: string, services: readonly ServedService[]): PlannedFile {
  const body = [
    code`/** Connects to a server of this package. A call that fails throws a PluginError. */`,
    code`export async function connect(server: ConnectGrpcOptions) {`,
    code`const calls = new Calls();`,
    code`const connection = await connectGrpc(calls.registry, server);`,
    code`return {`,
    ...services.flatMap((each) => [code`${keyOf(each)}: {`, ...each.rpcs.flatMap(methodOf), code`},`]),
    code`close: (): Promise<void> => connection.close(),`,
    code`};`,
    code`}`,
  ];
  // A package may have a client of the user's own, from before there was this one.
  const own = existingText(join(folder, 'client.ts'));
  const name = own && !isGenerated(own) ? 'client.gen.ts' : 'client.ts';
  const type = code`export type Client = Awaited<ReturnType<typeof connect>>;`;
  return { path: join(folder, name), text: HEAD + blocks([body, [type]]) };
}
