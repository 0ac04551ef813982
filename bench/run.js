// npm run bench -- [workload…] [--rounds n] [--only text]. docs/performance.md explains the method.
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { ADAPTERS, CONTENDERS } from './contenders.js';
import { writeModules } from './contenders/generated.js';
import { runRound } from './round.js';

const WORKLOADS = [
  ...ADAPTERS.flatMap((name) => [`${name} fromMap`, `${name} toMap`]),
  'invoke',
  ...['number', 'page'].flatMap((answer) => [`hosted ${answer} async-last`, `hosted ${answer} async-first`]),
  'contract pipe',
  'contract all',
  'chunk',
  'refused',
  'compile',
  'define',
];
/** Each is a script that prints its own figures. */
const SCRIPTS = ['start', 'chain', 'size'];
const LIBRARIES = ['hand-written', 'Sury', 'z.compile', 'TypeBox', 'Ajv'];

/** Each is: workloads, ours, the peers of which the fastest counts, and the most that we may take of its time. */
const TARGETS = [
  [/flat|nested/, 'plugbound', ['hand-written'], 1.1],
  [/nested/, 'plugbound', ['z.compile'], 0.6],
  [/nested/, 'plugbound, copy: false', ['Sury'], 1],
  [/(flat|nested) fromMap/, 'plugbound', ['JSON round trip'], 0.05],
  [/timestamp/, 'plugbound', LIBRARIES, 0.6],
  [/invoke/, 'plugbound', ['hand-written'], 1.5],
  [/invoke/, 'plugbound', ['Moleculer'], 0.33],
  [/invoke/, 'plugbound, Zod plugin', ['z.compile'], 1.3],
  [/hosted number/, 'plugbound', ['hand-written'], 1.25],
  [/hosted number/, 'plugbound', ['Moleculer'], 0.55],
  [/hosted page/, 'plugbound', ['hand-written'], 1.4],
  [/hosted page/, 'plugbound', ['Moleculer'], 0.9],
  [/contract/, 'plugbound', ['plugbound, ten invokes'], 1.2],
  [/chunk/, 'plugbound', ['hand-written'], 1.5],
  [/compile|define/, 'plugbound', ['TypeBox'], 1],
  [/Map/, 'plugbound, interpreter', ['Zod, jitless'], 1],
];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: 'string', default: '3' }, only: { type: 'string', default: '' } },
});
const isChosen = (name) => positionals.length === 0 || positionals.some((word) => name.includes(word));
const [chosen, scripts] = [WORKLOADS.filter(isChosen), SCRIPTS.filter(isChosen)];
if (chosen.length + scripts.length === 0 || !(Number(values.rounds) >= 1))
  throw new Error(`Give --rounds 1 or more, and any of: ${[...WORKLOADS, ...SCRIPTS].join(', ')}`);

const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];
const figure = (number) => Number(number.toPrecision(3)).toLocaleString('en');
const mean = (numbers) => numbers.reduce((a, b) => a + b) / numbers.length;
const timeOf = (rounds, typical) => median(rounds.map(({ turns }) => typical(turns)));

/** The median of the rounds' ratios, and their range. */
function ratio(ours, theirs, typical) {
  const ratios = ours.map(({ turns }, round) =>
    typical === mean
      ? mean(turns) / mean(theirs[round].turns)
      : median(turns.map((ns, turn) => ns / theirs[round].turns[turn])),
  );
  return {
    middle: median(ratios),
    text: `${figure(median(ratios))} (${figure(Math.min(...ratios))} to ${figure(Math.max(...ratios))})`,
  };
}

writeModules();
console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}, ${values.rounds} rounds`);
const verdicts = [];
for (const workload of chosen) {
  // Compiling is timed cold, where the slow first turns are part of the cost.
  const typical = /compile|define/.test(workload) ? mean : median;
  const isWanted = (name) => name === 'hand-written' || new RegExp(values.only).test(name);
  const names = Object.keys(CONTENDERS).filter(
    (name) => CONTENDERS[name].runs.includes(workload.split(' ')[0]) && isWanted(name),
  );
  const results = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < Number(values.rounds); round++) {
    for (const [name, result] of Object.entries(await runRound(names, workload))) results[name].push(result);
  }

  console.log(`\n${workload.padEnd(26)}${'ns a call'.padStart(10)}${'bytes'.padStart(8)}   × hand-written`);
  for (const [name, rounds] of Object.entries(results)) {
    const bytes = /invoke|flat|hosted number|chunk/.test(workload)
      ? String(Math.round(median(rounds.map((round) => round.bytes))))
      : '';
    console.log(
      `  ${name.padEnd(24)}${figure(timeOf(rounds, typical)).padStart(10)}${bytes.padStart(8)}   ${ratio(rounds, results['hand-written'], typical).text}`,
    );
  }
  for (const [pattern, ours, peers, limit] of TARGETS) {
    const [peer] = peers
      .filter((name) => results[name])
      .sort((a, b) => timeOf(results[a], typical) - timeOf(results[b], typical));
    if (!pattern.test(workload) || !results[ours] || !peer) continue;
    const { middle, text } = ratio(results[ours], results[peer], typical);
    verdicts.push(
      `  ${middle <= limit ? 'met   ' : 'MISSED'} ${workload}: ${ours} takes ${text} × ${peer}; at most ${limit}`,
    );
  }
}
if (verdicts.length > 0) console.log(`\nTargets\n${verdicts.join('\n')}`);
for (const script of scripts) await import(`./${script}.js`);
