// Finds out which rpcs a server has, and what they take and give.
import { status, type ServiceError } from '@grpc/grpc-js';
import { toSchema } from '../../formats/type-source.ts';
import { messageOf, PluginError } from '../../model/error.ts';
import type { Schema } from '../../model/meta.ts';
import { fullServiceName, type ProtoFile } from '../../formats/proto/descriptor.ts';
import type { Form } from '../../formats/proto/write/layout.ts';
import { link, readProto, wellKnownFiles } from '../../formats/proto/read/link.ts';
import { parseProto } from '../../formats/proto/read/parse.ts';
import { planProto } from '../../formats/proto/write/plan.ts';
import { readDescription } from '../../remote/describe/read.ts';
import type { Channel } from './channel.ts';
import { fromDescriptor } from './descriptors.ts';
import { ForeignTypes } from './foreign.ts';
import { DESCRIBE_PATH, pack, unpack, type Messages } from './messages.ts';
import { mismatch } from './offer.ts';
import type { ConnectGrpcOptions } from './options.ts';

export interface Rpc {
  readonly path: string;
  readonly schema: Schema;
  readonly request: Form;
  readonly response: Form;
}

/** `open` throws for an rpc that cannot be a plugin. */
interface Found {
  readonly name: string;
  readonly open: () => Rpc;
}

/** A `registry` has an rpc for each plugin that it has. A `generated` server has a .proto of ours, and may be one. */
export type ServerKind = 'registry' | 'generated' | 'foreign';

interface Discovery {
  readonly found: readonly Found[];
  readonly kind: ServerKind;
}

/** Reflection, health and channelz. */
const isInfrastructure = (service: string): boolean => service.startsWith('grpc.');

const isUnimplemented = (error: unknown): boolean => (error as ServiceError).code === status.UNIMPLEMENTED;

/** Planning over the file gives the very layout that it was written from. */
function bySchemas(schemas: readonly Schema[], proto: string): Found[] {
  const { routes, drift } = planProto(schemas, { previous: readProto(proto, 'the .proto') });
  if (drift.added.length + drift.zeroLost.length > 0) throw mismatch([...drift.added, ...drift.zeroLost]);
  return routes.map((route) => ({ name: route.schema.name, open: () => route }));
}

function byFiles(files: readonly ProtoFile[], version: string, served?: ReadonlySet<string>): Found[] {
  const types = new ForeignTypes([...wellKnownFiles(), ...link(files, wellKnownFiles(), true)]);
  const services = files
    .flatMap((file) =>
      file.services.map((service) => ({ ...service, fullName: fullServiceName(file, service.name) })),
    )
    .filter(({ fullName }) => !isInfrastructure(fullName) && served?.has(fullName) !== false);
  return services.flatMap(({ name: short, fullName, methods }) => {
    const isShared = services.filter((other) => other.name.toLowerCase() === short.toLowerCase()).length > 1;
    return methods.map((method) => {
      const name = `${isShared ? fullName : short}.${method.name}`;
      function open(): Rpc {
        if (method.clientStreams) throw new PluginError('INVALID_SCHEMA', 'it takes a stream of requests');
        const [input, output] = [types.root(method.input), types.root(method.output)];
        const about = { name, version, description: method.comment, idempotent: method.idempotent };
        const schema = {
          ...about,
          ...(method.serverStreams && { stream: true }),
          input: input.type,
          output: output.type,
        };
        return { path: `/${fullName}/${method.name}`, schema, request: input.form, response: output.form };
      }
      return { name, open };
    });
  });
}

async function byReflection(channel: Channel, protocol: string, version: string): Promise<Found[]> {
  async function ask(questions: readonly Messages['Question'][]): Promise<Messages['Answer'][]> {
    const path = `/grpc.reflection.${protocol}.ServerReflection/ServerReflectionInfo`;
    const answers = await channel.exchange(
      path,
      questions.map((question) => pack('Question', question)),
    );
    return answers.map((answer) => unpack('Answer', answer));
  }
  const [list] = await ask([{ listServices: '*' }]);
  if (!list?.services) throw new Error(list?.refusal?.message ?? 'it lists no services');
  const served = new Set(
    list.services.services.map(({ name }) => name).filter((name) => !isInfrastructure(name)),
  );

  const files = new Map<string, ProtoFile>();
  const asked = new Set<string>();
  // A server may send a file with or without those that it imports.
  let questions: Messages['Question'][] = [...served].map((symbol) => ({ symbol }));
  while (questions.length > 0) {
    for (const answer of await ask(questions))
      for (const file of answer.files?.descriptors.map(fromDescriptor) ?? []) files.set(file.name, file);
    const imports = new Set([...files.values()].flatMap((file) => file.imports));
    const missing = [...imports].filter((name) => !files.has(name) && !asked.has(name));
    for (const name of missing) asked.add(name);
    questions = missing.map((file) => ({ file }));
  }
  return byFiles([...files.values()], version, served);
}

async function byAsking(channel: Channel, version: string): Promise<Discovery> {
  const ways = [
    async (): Promise<Discovery> => {
      const { plugins, laterPlugins, proto } = unpack(
        'Catalog',
        await channel.call(DESCRIBE_PATH, Buffer.alloc(0)),
      );
      return {
        found: bySchemas([...plugins, ...laterPlugins].map(readDescription), proto),
        kind: 'registry',
      };
    },
    ...['v1', 'v1alpha'].map((protocol) => async (): Promise<Discovery> => ({
      found: await byReflection(channel, protocol, version),
      kind: 'foreign',
    })),
  ];
  for (const way of ways) {
    try {
      return await way();
    } catch (error) {
      if (!isUnimplemented(error)) throw error;
    }
  }
  throw new Error('it has no reflection; pass its .proto as the option proto');
}

export async function discover(
  channel: Channel,
  options: ConnectGrpcOptions,
  version: string,
): Promise<Discovery> {
  const texts = [options.proto ?? []].flat();
  if (options.schemas)
    return { found: bySchemas(options.schemas.map(toSchema), texts[0] ?? ''), kind: 'generated' };
  if (texts.length > 0) {
    const nameOf = (index: number): string => (texts.length > 1 ? `proto[${index}]` : 'the .proto');
    return {
      found: byFiles(
        texts.map((text, index) => parseProto(text, nameOf(index))),
        version,
      ),
      kind: 'foreign',
    };
  }
  return byAsking(channel, version).catch((cause: unknown) => {
    if (cause instanceof PluginError) throw cause;
    throw new PluginError(
      'UNAVAILABLE',
      `Cannot read the services of ${options.address}: ${messageOf(cause)}`,
      { cause },
    );
  });
}
