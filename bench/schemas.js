// npm run bench:schemas. Real JSON Schemas beside Ajv: how long they take to load, and to check their test values.
// Run it with CONFORMANCE_DIR set to the folder that holds real-schemas/.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Ajv } from 'ajv';
import { Ajv2019 } from 'ajv/dist/2019.js';
import { Ajv2020 } from 'ajv/dist/2020.js';
import Ajv04 from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import { compileAdapter, fromJsonSchema } from 'plugbound';

const LOAD_TURNS = 3;
const CHECK_TURNS = 15;
/** Hundreds of functions take this much CPU time to be optimised. */
const WARM_UP_MS = 3000;
const TURN_MS = 60;

const SETS = [
  { file: 'mcp', options: {} },
  { file: 'schemastore', options: { formats: true } },
  { file: 'openapi30', options: { dialect: 'openapi-3.0' } },
];

const folder = process.env.CONFORMANCE_DIR;
if (!folder) {
  console.error('Set CONFORMANCE_DIR to the folder that holds real-schemas/.');
  process.exit(2);
}

/** Ajv has no dialect for OpenAPI 3.0, so it gets the two keywords respelled, ahead of the timing. */
function asDraft7(document) {
  return JSON.parse(JSON.stringify(document), (_, schema) => {
    if (typeof schema !== 'object' || schema === null || Array.isArray(schema)) return schema;
    const { nullable, exclusiveMinimum, ...rest } = schema;
    if (nullable === true && rest.type) rest.type = [rest.type, 'null'];
    if (exclusiveMinimum === true) rest.exclusiveMinimum = rest.minimum;
    return rest;
  });
}

/** One instance for each draft, as a program would keep, with what is not needed for a verdict turned off. */
function ajvLoader({ formats, dialect }, allErrors) {
  const options = { strict: false, logger: false, validateSchema: false, addUsedSchema: false, allErrors };
  const [draft4, draft7, draft2019, draft2020] = [Ajv04, Ajv, Ajv2019, Ajv2020].map((Class) => {
    const ajv = new Class({ ...options, validateFormats: formats === true });
    return formats ? addFormats(ajv) : ajv;
  });
  return (schema) => {
    const name = schema.$schema ?? (dialect ? 'draft-07' : '2020');
    const ajv = /2020/.test(name)
      ? draft2020
      : /2019/.test(name)
        ? draft2019
        : /-04/.test(name)
          ? draft4
          : draft7;
    return ajv.compile(schema);
  };
}

function cpuMs(work) {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** Each turn runs both, so that a busy machine slows them alike. */
function compare(label, turns, [ours, theirs], unit, target) {
  const times = Array.from({ length: turns }, () => [ours(), theirs()]);
  const ratios = times.map(([a, b]) => a / b);
  const [a, b] = [0, 1].map((side) => median(times.map((pair) => pair[side])).toFixed(0));
  const spread = `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`;
  const verdict = target ? `: ${median(ratios) <= target ? 'meets' : 'MISSES'} ${target}` : '';
  console.log(
    `  ${label.padEnd(34)} ${a} ${unit}, Ajv ${b}: ${median(ratios).toFixed(2)} of its time (${spread})${verdict}`,
  );
}

/** Gives a function that times one turn. `passes` reads a verdict from what a judge returns. */
function checking(cases, judges, passes) {
  const calls = cases.map(({ index, data, valid }) => ({ judge: judges[index], data, valid }));
  function rounds() {
    for (let round = 0; round < 10; round++)
      for (const { judge, data, valid } of calls)
        if (passes(judge(data)) !== valid) throw new Error('A wrong verdict');
  }
  function nanosEach(forMs) {
    let [count, spent] = [0, 0];
    for (; spent < forMs; count += 10 * calls.length) spent += cpuMs(rounds);
    return (spent * 1e6) / count;
  }
  nanosEach(WARM_UP_MS);
  return () => nanosEach(TURN_MS);
}

const wanted = process.argv.slice(2);
for (const { file, options } of SETS.filter((set) => wanted.length === 0 || wanted.includes(set.file))) {
  const groups = JSON.parse(readFileSync(join(folder, 'real-schemas', `${file}.json`), 'utf8'));
  const forAjv = groups.map(({ schema }) => (options.dialect ? asDraft7(schema) : schema));
  const cases = groups.flatMap(({ tests = [] }, index) => tests.map((test) => ({ ...test, index })));
  console.log(`${file}: ${groups.length} schemas, ${cases.length} values`);

  const first = groups.map(({ tests = [] }) => tests.find((test) => test.valid));
  function loading(schemas, loadOne) {
    // V8 compiles much of a function only when it is first called.
    return cpuMs(() =>
      schemas.forEach((schema, index) => {
        const judge = loadOne(schema);
        if (first[index]) judge(first[index].data);
      }),
    );
  }
  const schemas = groups.map(({ schema }) => schema);
  const loadOurs = () =>
    loading(schemas, (schema) => compileAdapter(fromJsonSchema(schema, options)).fromMap);
  compare(
    'loading, up to a first verdict',
    LOAD_TURNS,
    [loadOurs, () => loading(forAjv, ajvLoader(options, false))],
    'ms',
    0.5,
  );

  const adapters = schemas.map((schema) => compileAdapter(fromJsonSchema(schema, options)));
  const [checks, converters] = ['check', 'fromMap'].map((name) => adapters.map((adapter) => adapter[name]));
  const [valid, invalid] = [true, false].map((verdict) => cases.filter((each) => each.valid === verdict));
  const ours = (some) => checking(some, checks, (issues) => issues.length === 0);
  const theirs = (some, allErrors) => checking(some, forAjv.map(ajvLoader(options, allErrors)), Boolean);
  const ajv = theirs(valid, false);
  compare('valid values, check', CHECK_TURNS, [ours(valid), ajv], 'ns', 1);
  compare(
    'valid values, copied by fromMap',
    CHECK_TURNS,
    [checking(valid, converters, () => true), ajv],
    'ns',
  );
  compare('invalid values, with every issue', CHECK_TURNS, [ours(invalid), theirs(invalid, true)], 'ns', 1);
}
