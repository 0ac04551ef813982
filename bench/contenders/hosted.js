// A call as hosts make it: a time limit, values, two middlewares and a listener, beside 50 other plugins.
import { ANSWERS, listener, middlewares, TIMEOUT_MS, VALUES } from '../hosting.js';
import { checks } from './hand.js';

const outputCheck = (answer) => (answer === 'page' ? checks.page : checks.output);
const echo = async (input) => input;
const named = (others, make) => Object.fromEntries(others.map(({ name }) => [name, make()]));

const callsOn = (invoke, others) => ({
  call: (map) => invoke('calculator', map),
  others: others.map(
    ({ name, example }) =>
      () =>
        invoke(name, example),
  ),
});

/** The time limit and the listener, for those who have none of their own. */
function supervised(name, run) {
  const startedAt = performance.now();
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error('Timeout')), TIMEOUT_MS);
    run().then(
      (output) => {
        clearTimeout(timer);
        listener({ name, output, durationMs: performance.now() - startedAt });
        resolve(output);
      },
      (error) => {
        clearTimeout(timer);
        reject(error);
      },
    );
  });
}

export const hand = {
  hosted(answer, order, others) {
    const [{ plugin }, toMap] = [ANSWERS[answer], outputCheck(answer)];
    const plugins = new Map(Object.entries(named(others, () => (call) => echo(call.input))));
    plugins.set('calculator', async (call) => toMap(await plugin(checks.input(call.input), call)));
    const [outer, inner] = middlewares(order);
    return callsOn((name, input) => {
      const call = { name, input, values: VALUES };
      return supervised(name, () => outer(call, () => inner(call, () => plugins.get(name)(call))));
    }, others);
  },
};

export const plugbound = {
  async hosted(answer, order, others) {
    const [{ PluginRegistry }, { RESULT, structOf, TYPES }] = await Promise.all([
      import('plugbound'),
      import('./plugbound.js'),
    ]);
    const registry = new PluginRegistry({ timeoutMs: TIMEOUT_MS });
    const output = answer === 'page' ? TYPES.nested : RESULT;
    registry.register({ name: 'calculator', input: TYPES.flat, output }, ANSWERS[answer].plugin);
    for (const { name, fields } of others)
      registry.register({ name, input: structOf(fields), output: structOf(fields) }, echo);
    for (const middleware of middlewares(order)) registry.use(middleware);
    registry.on('result', listener);
    return callsOn((name, input) => registry.invoke(name, input, { values: VALUES }), others);
  },
};

export const moleculer = {
  async hosted(answer, order, others) {
    const { ServiceBroker } = (await import('moleculer')).default;
    const [{ plugin }, toMap] = [ANSWERS[answer], outputCheck(answer)];
    const broker = new ServiceBroker({
      logger: false,
      transporter: null,
      validator: false,
      internalServices: false,
      requestTimeout: TIMEOUT_MS,
      // Moleculer's first middleware is the innermost.
      middlewares: middlewares(order)
        .reverse()
        .map((middleware) => ({ localAction: (next) => (call) => middleware(call, () => next(call)) })),
    });
    async function calculator(call) {
      const startedAt = performance.now();
      const output = toMap(await plugin(checks.input(call.params), call));
      listener({ name: 'calculator', output, durationMs: performance.now() - startedAt });
      return output;
    }
    const actions = { calculator, ...named(others, () => (call) => echo(call.params)) };
    broker.createService({ name: 'bench', actions });
    await broker.start();
    const names = Object.fromEntries(Object.keys(actions).map((name) => [name, `bench.${name}`]));
    return callsOn((name, input) => broker.call(names[name], input, { meta: VALUES }), others);
  },
};

export const orpc = {
  async hosted(answer, order, others) {
    const [{ os }, { standard }] = await Promise.all([import('@orpc/server'), import('./frameworks.js')]);
    const base = middlewares(order).reduce((built, each) => built.use((call) => each(call, call.next)), os);
    const callable = (procedure) => procedure.callable({ context: VALUES });
    const client = {
      calculator: callable(
        base
          .input(standard(checks.input))
          .output(standard(outputCheck(answer)))
          .handler((call) => ANSWERS[answer].plugin(call.input)),
      ),
      ...named(others, () => callable(base.handler((call) => echo(call.input)))),
    };
    return callsOn((name, input) => supervised(name, () => client[name](input)), others);
  },
};
