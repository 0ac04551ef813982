// Who runs what. A contender is loaded only in the process that measures it.
export const ADAPTERS = ['flat', 'nested', 'timestamp', 'union', 'wide'];

const EVERYTHING = [...ADAPTERS, 'refused', 'compile'];
const from =
  (file, pick = (module) => module.default) =>
  async () =>
    pick(await import(`./contenders/${file}.js`));
/** A contender that several files make up. */
const joined =
  (...loads) =>
  async () =>
    Object.assign({}, ...(await Promise.all(loads.map((load) => load()))));
const part = (file, name) => from(file, (module) => module[name]);
const HOSTING = ['invoke', 'hosted', 'contract', 'chunk'];
const checking = (checkerOf) =>
  from('json-schema', async ({ withChecker }) => withChecker(await checkerOf()));

export const CONTENDERS = {
  'hand-written': {
    runs: [...EVERYTHING, 'define', ...HOSTING],
    load: joined(from('hand'), part('hosted', 'hand'), part('contracts', 'hand')),
  },
  plugbound: {
    runs: [...EVERYTHING, 'define', ...HOSTING],
    load: joined(from('plugbound'), part('hosted', 'plugbound'), part('contracts', 'plugbound')),
  },
  'hand-written, wrapping': { runs: ['chunk'], load: part('hand', 'wrapping') },
  'plugbound, ten invokes': { runs: ['contract'], load: part('contracts', 'invokes') },
  'plugbound, copy: false': {
    runs: ['nested'],
    load: from('plugbound', ({ withOptions }) => withOptions({ copy: false })),
  },
  'plugbound, generated': {
    runs: ADAPTERS,
    load: from('generated'),
    flags: ['--disallow-code-generation-from-strings'],
  },
  'plugbound, interpreter': {
    runs: [...ADAPTERS, 'refused'],
    load: from('plugbound', ({ withOptions }) => withOptions({ codegen: false })),
  },
  'plugbound, Zod plugin': {
    runs: ['invoke'],
    load: from('zod', async ({ CALCULATOR, objectOf }) => {
      const { callsOn } = await import('./contenders/plugbound.js');
      return {
        invoke: (others) =>
          callsOn(
            CALCULATOR,
            others.map((other) => ({ ...other, type: objectOf(other.fields) })),
          ),
      };
    }),
  },
  Sury: { runs: EVERYTHING, load: from('sury') },
  'z.compile': { runs: [...EVERYTHING, 'invoke'], load: from('zod') },
  'Zod, jitless': {
    runs: [...ADAPTERS, 'refused'],
    async load() {
      (await import('zod')).config({ jitless: true });
      return (await import('./contenders/zod.js')).withParser((schema) => (data) => schema.parse(data));
    },
  },
  TypeBox: {
    runs: [...EVERYTHING, 'define'],
    load: checking(async () => {
      const { Compile } = await import('typebox/schema');
      return (schema) => {
        const validator = Compile(schema);
        return (data) => validator.Check(data);
      };
    }),
  },
  Ajv: {
    runs: [...EVERYTHING, 'define'],
    load: checking(async () => {
      const [{ Ajv }, { default: addFormats }] = await Promise.all([import('ajv'), import('ajv-formats')]);
      const ajv = addFormats(new Ajv({ discriminator: true, validateSchema: false }));
      return (schema) => ajv.compile(schema);
    }),
  },
  Moleculer: {
    runs: ['invoke', 'hosted'],
    load: joined(part('frameworks', 'moleculer'), part('hosted', 'moleculer')),
  },
  oRPC: { runs: ['invoke', 'hosted'], load: joined(part('frameworks', 'orpc'), part('hosted', 'orpc')) },
  tRPC: { runs: ['invoke'], load: part('frameworks', 'trpc') },
  tapable: { runs: ['contract'], checksNothing: true, load: part('contracts', 'tapable') },
  'JSON round trip': {
    runs: ADAPTERS,
    checksNothing: true,
    load: async () =>
      Object.fromEntries(ADAPTERS.map((name) => [name, () => (data) => JSON.parse(JSON.stringify(data))])),
  },
};
