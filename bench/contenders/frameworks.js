// Each calls the calculator in process with both sides checked, beside the same 50 other procedures.
import { calculate } from '../data.js';
import { checks } from './hand.js';

/** oRPC and tRPC take Standard Schemas: these are the hand-written checks, so that only the framework is measured. */
export const standard = (check) => ({
  '~standard': { version: 1, vendor: 'bench', validate: (value) => ({ value: check(value) }) },
});
const [input, output] = [standard(checks.input), standard(checks.output)];
const named = (others, make) => Object.fromEntries(others.map(({ name }) => [name, make()]));

export const moleculer = {
  async invoke(others) {
    const { ServiceBroker } = (await import('moleculer')).default;
    const broker = new ServiceBroker({
      logger: false,
      transporter: null,
      validator: false,
      internalServices: false,
    });
    const calculator = ({ params }) => checks.output(calculate(checks.input(params)));
    broker.createService({
      name: 'bench',
      actions: { calculator, ...named(others, () => (context) => context.params) },
    });
    await broker.start();
    return {
      call: (map) => broker.call('bench.calculator', map),
      others: others.map(
        ({ name, example }) =>
          () =>
            broker.call(`bench.${name}`, example),
      ),
    };
  },
};

const callsOn = (client, others) => ({
  call: (map) => client.calculator(map),
  others: others.map(
    ({ name, example }) =>
      () =>
        client[name](example),
  ),
});

export const orpc = {
  async invoke(others) {
    const { os } = await import('@orpc/server');
    const calculator = os
      .input(input)
      .output(output)
      .handler((call) => calculate(call.input))
      .callable();
    return callsOn(
      { calculator, ...named(others, () => os.handler((call) => call.input).callable()) },
      others,
    );
  },
};

export const trpc = {
  async invoke(others) {
    const { procedure, router } = (await import('@trpc/server')).initTRPC.create();
    const calculator = procedure
      .input(input)
      .output(output)
      .query((call) => calculate(call.input));
    const echo = () => procedure.input((value) => value).query((call) => call.input);
    return callsOn(router({ calculator, ...named(others, echo) }).createCaller({}), others);
  },
};
