// What the contenders of the hosted, contract and chunk workloads share.
import { calculate, samplesOf } from './data.js';

export const TIMEOUT_MS = 30_000;
export const AT_ONCE = 64;
export const MEMBERS = 10;
export const VALUES = { user: 'ada' };

const pages = samplesOf('nested', 'toMap').samples;
const pageFor = ({ a }) => pages[Math.floor(a) % pages.length];

/** For each kind of answer: the plugin, and the map that a caller must get. */
export const ANSWERS = {
  number: { plugin: async (input) => calculate(input), expected: calculate },
  page: { plugin: async (input) => pageFor(input).input, expected: (input) => pageFor(input).expected },
};

/** Two that pass the call on, outermost first. */
export function middlewares(order) {
  const both = [(call, next) => next(), async (call, next) => await next()];
  return order === 'async-first' ? both.reverse() : both;
}

export const heard = { count: 0 };
export const listener = ({ durationMs }) => void (heard.count += Number(durationMs >= 0));

/** One member of a contract, from the flat map to another. */
export const step = async ({ operation, a, b }) => ({ operation, a: a + 1, b });

export async function* chunksOf(inputs) {
  for (const input of inputs) yield input;
}
