import { isIPv6 } from 'node:net';
import * as grpc from '@grpc/grpc-js';
import { ReflectionService } from '@grpc/reflection';
import { HealthImplementation } from 'grpc-health-check';
import { settlesWithin } from '../../call/activity.ts';
import { messageOf, PluginError } from '../../model/error.ts';
import { optionError, warnOfMisspeltOptions } from '../../model/options.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { fullServiceName, type ProtoFile } from '../../formats/proto/descriptor.ts';
import { readProto } from '../../formats/proto/read/link.ts';
import type { ProtoPlan } from '../../formats/proto/write/plan.ts';
import { printProto } from '../../formats/proto/write/print.ts';
import { checkPort, drainLimitOf } from '../../remote/options.ts';
import { Answerer, type ServerCall } from './answer.ts';
import { liftOverflowedDeadline } from './deadlines.ts';
import { asBytes, DESCRIBE_PATH } from './messages.ts';
import { catalogOf, descriptorsOf, mismatch, planFor } from './offer.ts';
import { checkProto, checkTexts, messageLimitOf, type GrpcServer, type ServeGrpcOptions } from './options.ts';

type Stream = grpc.ServerDuplexStream<unknown, unknown>;

/** For the status of a stream that is cut off to reach its client. */
const LAST_WORDS_MS = 200;

const servicesOf = (file: ProtoFile | undefined): string[] =>
  file?.services.map(({ name }) => fullServiceName(file, name)) ?? [];

class Server {
  readonly #server: grpc.Server;
  readonly #registry: PluginRegistry;
  readonly #answerer: Answerer;
  readonly #health = new HealthImplementation({ '': 'SERVING' });
  /** Those of health and reflection, which never end by themselves and would hold up a drain. */
  readonly #streams = new Set<Stream>();
  #plan: ProtoPlan;
  readonly #isCommitted: boolean;
  #isStale = false;
  #isClosing = false;

  constructor(registry: PluginRegistry, options: ServeGrpcOptions) {
    this.#registry = registry;
    this.#answerer = new Answerer(registry, options);
    const previous = options.proto === undefined ? undefined : readProto(options.proto, 'the .proto');
    this.#isCommitted = previous !== undefined;
    this.#plan = this.#planOver(previous, options.package);
    const { drift, unserved } = this.#plan;
    // Numbers that nobody has committed could mean something else after the next start.
    const wrong = [...drift.added, ...drift.zeroLost];
    if (previous && wrong.length > 0) throw mismatch([...wrong, ...drift.lost]);
    const lost = [...drift.lost, ...unserved.map((name) => `the rpc ${name} has no plugin`)];
    if (lost.length > 0) this.#answerer.log(mismatch(lost));

    this.#server = new grpc.Server({
      'grpc.max_receive_message_length': messageLimitOf(options),
      interceptors: [liftOverflowedDeadline],
    });
    this.#health.addToServer(this.#mount(false));
    this.#offer(undefined);
  }

  /** Without a file, nothing else would keep the names that clients of 0.1.0 know. */
  #planOver(previous: ProtoFile | undefined, name?: string): ProtoPlan {
    return planFor(this.#registry.list(), { package: name, previous, readableNames: this.#isCommitted });
  }

  get proto(): string {
    return printProto(this.#plan.file);
  }

  /** Stands in for the server when a library adds its service. */
  #mount(isGuarded: boolean): grpc.Server {
    const addService: grpc.Server['addService'] = (service, handlers) => {
      const watched = Object.entries(handlers).map(([name, handle]) => [
        name,
        (call: Stream, reply: unknown) => {
          const refusal = isGuarded && this.#answerer.refusalOf(call);
          if (refusal) return void call.emit('error', refusal);
          if (!reply) this.#streams.add(call.once('cancelled', () => this.#streams.delete(call)));
          (handle as (call: Stream, reply: unknown) => void)(call, reply);
        },
      ]);
      this.#server.removeService(service);
      this.#server.addService(service, Object.fromEntries(watched) as typeof handlers);
    };
    return { addService } as grpc.Server;
  }

  #handle(path: string, handler: (call: ServerCall) => void): void {
    this.#server.unregister(path);
    this.#server.register(path, handler, asBytes, asBytes, 'serverStream');
  }

  #offer(before: ProtoPlan | undefined): void {
    const [plan, metas] = [this.#plan, this.#registry.list()];
    for (const { path } of before?.routes ?? []) this.#server.unregister(path);
    for (const route of plan.routes)
      this.#handle(route.path, (call) => this.#answerer.answer(plan.file, route, call));

    let catalog: Buffer | undefined;
    this.#handle(DESCRIBE_PATH, (call) => {
      const refusal = this.#answerer.refusalOf(call);
      if (refusal) return void call.emit('error', refusal);
      call.write((catalog ??= catalogOf(plan, metas)));
      call.end();
    });
    const files = { fileDescriptorProtos: descriptorsOf(plan.file) } as grpc.ProtobufTypeDefinition;
    new ReflectionService({ files } as never).addToServer(this.#mount(true));

    const services = new Set(servicesOf(plan.file));
    for (const name of servicesOf(before?.file))
      if (!services.has(name)) this.#health.setStatus(name, 'NOT_SERVING');
    for (const name of services) this.#health.setStatus(name, 'SERVING');
  }

  /** The changes of one turn make one new plan, which keeps the numbers of the last. */
  readonly #follow = (): void => {
    if (this.#isStale) return;
    this.#isStale = true;
    queueMicrotask(() => {
      this.#isStale = false;
      if (this.#isClosing) return;
      const before = this.#plan;
      try {
        this.#plan = this.#planOver(before.file);
        this.#offer(before);
        const { added } = this.#plan.drift;
        if (this.#isCommitted && added.length > 0) this.#answerer.log(mismatch(added));
      } catch (error) {
        this.#answerer.log(error);
      }
    });
  };

  listen(address: string, credentials: grpc.ServerCredentials): Promise<number> {
    this.#registry.on('register', this.#follow).on('unregister', this.#follow);
    return new Promise((resolve, reject) =>
      this.#server.bindAsync(address, credentials, (error, port) => (error ? reject(error) : resolve(port))),
    );
  }

  async close(drainMs: number): Promise<void> {
    this.#isClosing = true;
    this.#registry.off('register', this.#follow).off('unregister', this.#follow);
    for (const name of ['', ...servicesOf(this.#plan.file)]) this.#health.setStatus(name, 'NOT_SERVING');
    for (const stream of this.#streams) stream.end();
    const drained = new Promise((resolve) => this.#server.tryShutdown(resolve));
    await settlesWithin(drained, drainMs);
    if (this.#answerer.cutStreams()) await settlesWithin(drained, LAST_WORDS_MS);
    this.#server.forceShutdown();
  }
}

const OPTIONS = 'port host proto package credentials token values maxMessageBytes drainMs onError'.split(' ');

export async function serve(registry: PluginRegistry, options: ServeGrpcOptions): Promise<GrpcServer> {
  warnOfMisspeltOptions(options, OPTIONS);
  const {
    port: wanted = 0,
    host = '127.0.0.1',
    credentials = grpc.ServerCredentials.createInsecure(),
  } = options;
  checkPort(wanted);
  checkTexts({ host, package: options.package });
  checkProto(options.proto);
  if (!(credentials instanceof grpc.ServerCredentials))
    throw optionError('credentials', 'ServerCredentials of @grpc/grpc-js', credentials);
  const drainMs = drainLimitOf(options);
  const server = new Server(registry, options);
  const name = isIPv6(host) ? `[${host}]` : host;
  const port = await server.listen(`${name}:${wanted}`, credentials).catch(async (cause: unknown) => {
    await server.close(0);
    throw new PluginError('UNAVAILABLE', `Cannot listen on ${name}:${wanted}: ${messageOf(cause)}`, {
      cause,
    });
  });
  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => (closing ??= server.close(drainMs));
  return {
    address: `${name}:${port}`,
    port,
    get proto() {
      return server.proto;
    },
    close,
    [Symbol.asyncDispose]: close,
  };
}
