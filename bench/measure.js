// One contender on one workload, alone in this process. Prints nanoseconds and bytes a call as JSON.
import assert from 'node:assert/strict';
import { getHeapStatistics } from 'node:v8';
import { CONTENDERS } from './contenders.js';
import { calculate, samplesOf, variedFields } from './data.js';

const WARM_UP_MS = 350;
const BATCH_MS = 25;
const BATCHES = 11;

const [name, workload, direction] = process.argv.slice(2);
const { load, checksNothing } = CONTENDERS[name];
const contender = await load();

/** Results stay reachable from here, so that no work can be optimised away. */
const kept = (globalThis.kept = new Array(512).fill(null));

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const asJson = (data) => JSON.parse(JSON.stringify(data));

/** `pass` makes one call for each of `calls` inputs. `between` runs outside the clock. */
async function time(pass, calls, between = () => {}) {
  async function batch(limitMs) {
    await between();
    const start = performance.now();
    let passes = 0;
    do {
      await pass();
      passes++;
    } while (performance.now() - start < limitMs);
    return ((performance.now() - start) * 1e6) / (passes * calls);
  }
  for (let spent = 0; spent < WARM_UP_MS; spent += BATCH_MS) await batch(BATCH_MS);
  const [times, sizes] = [[], []];
  for (let index = 0; index < BATCHES; index++) {
    times.push(await batch(BATCH_MS));
    const before = getHeapStatistics().used_heap_size;
    await pass();
    sizes.push((getHeapStatistics().used_heap_size - before) / calls);
  }
  return { ns: median(times), bytes: median(sizes) };
}

async function adapter() {
  const { samples, wrong } = samplesOf(workload, direction);
  const convert = await contender[workload](direction);
  const inputs = samples.map(({ input }) => input);
  const result = await time(() => {
    for (let index = 0; index < inputs.length; index++) kept[index] = convert(inputs[index]);
  }, inputs.length);

  // Checked after the clock, so that wrong inputs do not shape the code that is timed.
  samples.forEach(({ input, expected }, index) =>
    assert.deepEqual(asJson(kept[index]), asJson(checksNothing ? input : expected)),
  );
  if (checksNothing) return result;
  assert.equal(kept[0].at instanceof Date, samples[0].expected.at instanceof Date);
  for (const input of wrong) assert.throws(() => convert(input));
  return result;
}

async function refused() {
  const convert = contender.flat('fromMap');
  const inputs = samplesOf('flat', 'fromMap').samples.map(({ input }) =>
    asJson({ ...input, b: String(input.b) }),
  );
  const result = await time(() => {
    for (let index = 0; index < inputs.length; index++) {
      try {
        kept[index] = convert(inputs[index]);
      } catch (error) {
        kept[index] = error;
      }
    }
  }, inputs.length);
  for (const outcome of kept) assert(outcome instanceof Error);
  return result;
}

async function invoke() {
  const { samples, wrong } = samplesOf('flat', 'fromMap');
  const neighbours = Array.from({ length: 50 }, (_, index) => ({
    name: `other${index}`,
    ...variedFields(index),
  }));
  const { call, others = [] } = await contender.invoke(neighbours);
  const inputs = samples.map(({ input }) => input);
  const result = await time(
    async () => {
      for (let index = 0; index < inputs.length; index++) kept[index] = await call(inputs[index]);
    },
    inputs.length,
    async () => {
      for (let round = 0; round < 200; round++) for (const other of others) await other();
    },
  );
  inputs.forEach((input, index) => assert.deepEqual(kept[index], calculate(input)));
  for (const input of wrong) await assert.rejects(async () => call(input));
  return result;
}

/** Timed once and cold, as at start-up. Describing the schemas is outside the clock for everyone. */
function compile() {
  const { describe = (fields) => fields } = contender;
  const schemas = Array.from({ length: 1000 }, (_, index) => variedFields(index)).map(
    ({ fields, example }) => ({ schema: describe(fields), example }),
  );
  globalThis.gc();
  const start = performance.now();
  const results = schemas.map(({ schema, example }) => contender.compile(schema)(example));
  const ns = ((performance.now() - start) * 1e6) / schemas.length;
  assert.deepEqual(
    results,
    schemas.map(({ example }) => example),
  );
  return { ns };
}

const result = await ({ refused, invoke, compile }[workload] ?? adapter)();
process.stdout.write(JSON.stringify(result), () => process.exit());
