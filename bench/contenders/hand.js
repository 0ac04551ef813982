// What a careful programmer writes: the same checks and the same copies, and one error without details.
import { calculate, WIDE } from '../data.js';
import { chunksOf } from '../hosting.js';

function fail() {
  throw new TypeError('Invalid data');
}

const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);

function flat(map) {
  if (!isObject(map)) fail();
  const { operation, a, b, precision } = map;
  if (operation !== 'add' && operation !== 'subtract' && operation !== 'multiply' && operation !== 'divide')
    fail();
  if (!Number.isFinite(a) || !Number.isFinite(b)) fail();
  if (precision === undefined || precision === null) return { operation, a, b };
  if (!Number.isSafeInteger(precision)) fail();
  return { operation, a, b, precision };
}

function strings(list) {
  if (!Array.isArray(list)) fail();
  const copy = new Array(list.length);
  for (let index = 0; index < list.length; index++) {
    const item = list[index];
    if (typeof item !== 'string') fail();
    copy[index] = item;
  }
  return copy;
}

function pageFromMap(map) {
  if (!isObject(map) || !Number.isSafeInteger(map.total_count) || !Array.isArray(map.items)) fail();
  const items = new Array(map.items.length);
  for (let index = 0; index < items.length; index++) {
    const item = map.items[index];
    if (!isObject(item)) fail();
    const { user_id: userId, display_name: displayName, score, is_active: isActive } = item;
    if (!Number.isSafeInteger(userId) || typeof displayName !== 'string') fail();
    if (!Number.isFinite(score) || typeof isActive !== 'boolean') fail();
    items[index] = { userId, displayName, score, isActive, tags: strings(item.tags) };
  }
  return { totalCount: map.total_count, items };
}

function pageToMap(page) {
  if (!isObject(page) || !Number.isSafeInteger(page.totalCount) || !Array.isArray(page.items)) fail();
  const items = new Array(page.items.length);
  for (let index = 0; index < items.length; index++) {
    const item = page.items[index];
    if (!isObject(item)) fail();
    const { userId, displayName, score, isActive } = item;
    if (!Number.isSafeInteger(userId) || typeof displayName !== 'string') fail();
    if (!Number.isFinite(score) || typeof isActive !== 'boolean') fail();
    items[index] = {
      user_id: userId,
      display_name: displayName,
      score,
      is_active: isActive,
      tags: strings(item.tags),
    };
  }
  return { total_count: page.totalCount, items };
}

// Days are matched month by month, since `new Date` reads 30 February as 2 March.
const LEAP_DAY = /(?:\d\d(?:0[48]|[2468][048]|[13579][26])|(?:[02468][048]|[13579][26])00)-02-29/;
const OTHER_DAY =
  /\d{4}-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)/;
const TIME = /T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?(?:Z|[+-](?:[01]\d|2[0-3]):[0-5]\d)/;
const RFC_3339 = new RegExp(`^(?:${OTHER_DAY.source}|${LEAP_DAY.source})${TIME.source}$`);

function eventFromMap(map) {
  if (!isObject(map) || typeof map.id !== 'string' || typeof map.at !== 'string' || !RFC_3339.test(map.at))
    fail();
  return { id: map.id, at: new Date(map.at) };
}

function eventToMap(event) {
  if (!isObject(event) || typeof event.id !== 'string' || !(event.at instanceof Date)) fail();
  return { id: event.id, at: event.at.toISOString() };
}

function union(map) {
  if (!isObject(map)) fail();
  const { kind } = map;
  if (kind === 'mail' && typeof map.to === 'string' && typeof map.subject === 'string')
    return { kind, to: map.to, subject: map.subject };
  if (kind === 'sms' && Number.isSafeInteger(map.number)) return { kind, number: map.number };
  if (kind === 'push' && typeof map.device === 'string' && typeof map.silent === 'boolean')
    return { kind, device: map.device, silent: map.silent };
  return fail();
}

/** The statements that one would type for these fields, put together here since there are so many. */
function typedOut(fields) {
  const tests = {
    string: 'typeof x !== "string"',
    integer: '!Number.isSafeInteger(x)',
    number: '!Number.isFinite(x)',
    boolean: 'typeof x !== "boolean"',
  };
  const lines = fields.map(({ key, property = key, type, required, nullable }) => {
    const copy =
      type === 'strings'
        ? `copy.${property} = strings(x);`
        : `if (${tests[type]}) fail(); copy.${property} = x;`;
    if (nullable)
      return `x = map.${key}; if (x === null) copy.${property} = x; else if (x !== undefined) { ${copy} }`;
    return `x = map.${key}; ${required ? copy : `if (x !== undefined && x !== null) { ${copy} }`}`;
  });
  const body = `return (map) => { if (!isObject(map)) fail(); const copy = {}; let x; ${lines.join('\n')} return copy; }`;
  return new Function('isObject', 'strings', 'fail', body)(isObject, strings, fail);
}

function resultToMap(output) {
  if (!isObject(output) || !Number.isFinite(output.result)) fail();
  return { result: output.result };
}

export default {
  flat: () => flat,
  nested: (direction) => (direction === 'fromMap' ? pageFromMap : pageToMap),
  timestamp: (direction) => (direction === 'fromMap' ? eventFromMap : eventToMap),
  union: () => union,
  wide: () => typedOut(WIDE.map(({ key, isText }) => ({ key, type: isText ? 'string' : 'number' }))),
  invoke: () => ({ call: async (map) => resultToMap(calculate(flat(map))) }),
  chunk: () =>
    async function* (inputs) {
      for (const input of inputs) yield flat(input);
    },
  compile: typedOut,
};

/** For the frameworks, which bring no checks of their own that are as fast. */
export const checks = { input: flat, output: resultToMap, page: pageToMap };

/** A host that checks the chunks of somebody else's generator, where the default has the check inside it. */
export const wrapping = {
  chunk: () =>
    async function* (inputs) {
      for await (const chunk of chunksOf(inputs)) yield flat(chunk);
    },
};
