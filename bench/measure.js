// One contender on one workload, alone in this process. run.js starts it, and says when to time a batch.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { getHeapStatistics } from 'node:v8';
import { CONTENDERS } from './contenders.js';
import { accountFields, calculate, samplesOf, variedFields } from './data.js';
import { ANSWERS, AT_ONCE, heard, MEMBERS } from './hosting.js';
import { TURNS } from './round.js';

const WARM_UP_MS = 350;
const BATCH_MS = 10;

const [name, workload, direction, order] = process.argv.slice(2);
const { load, checksNothing } = CONTENDERS[name];
const contender = await load();

/** The latest results stay reachable, so no work can be optimised away. Keeping more would time the collector. */
const kept = (globalThis.kept = new Array(16).fill(null));

/** Milliseconds. Asynchronous plugins make much garbage, so their clock also counts the collector's threads. */
function clock() {
  if (!['hosted', 'contract', 'chunk'].includes(workload)) return performance.now();
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const asJson = (data) => JSON.parse(JSON.stringify(data));

/** Sends the last batch's nanoseconds a call, and waits to hear whether to run another. */
async function report(ns) {
  process.send({ ns });
  return (await once(process, 'message'))[0];
}

/** `pass` makes one call for each of `calls` inputs. `between` runs outside the clock. */
async function time(pass, calls, between = () => {}) {
  async function batch(limitMs) {
    await between();
    const start = clock();
    let passes = 0;
    do {
      await pass();
      passes++;
    } while (clock() - start < limitMs);
    return ((clock() - start) * 1e6) / (passes * calls);
  }
  for (let spent = 0; spent < WARM_UP_MS; spent += BATCH_MS) await batch(BATCH_MS);
  const sizes = [];
  for (let ns = null; await report(ns);) {
    ns = await batch(BATCH_MS);
    const before = getHeapStatistics().used_heap_size;
    await pass();
    sizes.push((getHeapStatistics().used_heap_size - before) / calls);
  }
  return { bytes: median(sizes) };
}

async function adapter() {
  const { samples, wrong } = samplesOf(workload, direction);
  const convert = await contender[workload](direction);
  const inputs = samples.map(({ input }) => input);
  const result = await time(() => {
    for (let index = 0; index < inputs.length; index++) kept[index & 15] = convert(inputs[index]);
  }, inputs.length);

  // Checked after the clock, so that wrong inputs do not shape the code that is timed.
  for (const { input, expected } of samples)
    assert.deepEqual(asJson(convert(input)), asJson(checksNothing ? input : expected));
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
        kept[index & 15] = convert(inputs[index]);
      } catch (error) {
        kept[index & 15] = error;
      }
    }
  }, inputs.length);
  for (const outcome of kept) assert(outcome instanceof Error);
  return result;
}

const neighbours = () =>
  Array.from({ length: 50 }, (_, index) => ({ name: `other${index}`, ...variedFields(index) }));

async function invoke() {
  const { samples, wrong } = samplesOf('flat', 'fromMap');
  const { call, others = [] } = await contender.invoke(neighbours());
  const inputs = samples.map(({ input }) => input);
  const result = await time(
    async () => {
      for (let index = 0; index < inputs.length; index++) kept[index & 15] = await call(inputs[index]);
    },
    inputs.length,
    async () => {
      for (let round = 0; round < 200; round++) for (const other of others) await other();
    },
  );
  for (const input of inputs) assert.deepEqual(await call(input), calculate(input));
  for (const input of wrong) await assert.rejects(async () => call(input));
  return result;
}

async function hosted() {
  const { samples, wrong } = samplesOf('flat', 'fromMap');
  const { call, others } = await contender.hosted(direction, order, neighbours());
  const inputs = samples.map(({ input }) => input);
  async function caller(first) {
    for (let index = first; index < inputs.length; index += AT_ONCE)
      kept[index & 15] = await call(inputs[index]);
  }
  const result = await time(
    () => Promise.all(Array.from({ length: AT_ONCE }, (_, first) => caller(first))),
    inputs.length,
    async () => {
      for (let round = 0; round < 20; round++) for (const other of others) await other();
      await setImmediate();
    },
  );
  heard.count = 0;
  for (const input of inputs) assert.deepEqual(await call(input), ANSWERS[direction].expected(input));
  assert.equal(heard.count, inputs.length);
  for (const input of wrong) await assert.rejects(async () => call(input));
  return result;
}

async function contract() {
  const { samples, wrong } = samplesOf('flat', 'fromMap');
  const { [direction]: call } = await contender.contract();
  const inputs = samples.map(({ input }) => input);
  const result = await time(async () => {
    for (let index = 0; index < inputs.length; index++) kept[index & 15] = await call(inputs[index]);
  }, inputs.length);
  const answer = await call({ operation: 'add', a: 0, b: 0 });
  if (direction === 'pipe') assert.equal(answer.a, MEMBERS);
  else
    assert.deepEqual(
      answer.map((each) => (each.output ?? each).a),
      new Array(MEMBERS).fill(1),
    );
  if (!checksNothing) for (const input of wrong) await assert.rejects(async () => call(input));
  return result;
}

async function chunk() {
  const { samples, wrong } = samplesOf('flat', 'toMap');
  const open = contender.chunk();
  async function read(inputs) {
    let count = 0;
    for await (const map of open(inputs)) kept[count++ & 15] = map;
    return count;
  }
  const inputs = samples.map(({ input }) => input);
  const result = await time(() => read(inputs), inputs.length);
  assert.equal(await read(inputs), inputs.length);
  assert.deepEqual(kept[15], samples.at(-1).expected);
  for (const input of wrong) await assert.rejects(read([input]));
  return result;
}

/** Timed cold, as at start-up: each batch is the next 25 of 1,000 schemas. Describing them is outside the clock. */
async function cold(fieldsOf, describe = (fields) => fields) {
  const schemas = Array.from({ length: 1000 }, (_, index) => fieldsOf(index)).map(({ fields, ...rest }) => ({
    schema: describe(fields),
    ...rest,
  }));
  globalThis.gc();
  const results = [];
  for (let ns = null; await report(ns);) {
    const next = schemas.slice(results.length, results.length + schemas.length / TURNS);
    const start = performance.now();
    for (const { schema, example } of next) results.push(contender.compile(schema)(example));
    ns = ((performance.now() - start) * 1e6) / next.length;
  }
  assert.deepEqual(
    results,
    schemas.map(({ example, renamed = example }) => (contender.keepsKeys ? example : renamed)),
  );
  return {};
}

const compile = () => cold(variedFields, contender.describe);
/** As `compile`, but our clock also covers reading a definition in PluginGen's long form. */
const define = () => cold(accountFields, contender.define ?? contender.describe);

process.send(
  await ({ refused, invoke, hosted, contract, chunk, compile, define }[workload] ?? adapter)(),
  () => process.exit(),
);
