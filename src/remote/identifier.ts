const MAX_LENGTH = 64;
const HASH_LENGTH = 13;

/** Endings that only `identifierOf` gives, so that no name as written can stand for another. */
const RESERVED_ENDING = /__(v\d+(_\d+){0,2}|[\da-z]{13})$/i;

/** 64-bit FNV-1a. It keeps names apart; it is not a defence against a name made to collide. */
function hash(text: string): string {
  let sum = 0xcbf29ce484222325n;
  for (let at = 0; at < text.length; at++)
    sum = BigInt.asUintN(64, (sum ^ BigInt(text.charCodeAt(at))) * 0x100000001b3n);
  return sum.toString(36).padStart(HASH_LENGTH, '0');
}

/**
 * At most 64 letters, digits, `_` and `-`, for a name and optionally one caret line of its versions.
 * It depends on nothing else, so it stays the same whatever is registered beside it. Clients store these.
 */
export function identifierOf(name: string, line?: string): string {
  const suffix = line === undefined ? '' : `__v${line.replaceAll('.', '_')}`;
  const wanted = name + suffix;
  if (/^[\w-]+$/.test(name) && !RESERVED_ENDING.test(name) && wanted.length <= MAX_LENGTH) return wanted;
  const readable = wanted.replace(/[^\w-]+/g, '_').slice(0, MAX_LENGTH - HASH_LENGTH - 2);
  return `${readable}__${hash(line === undefined ? name : `${name}@${line}`)}`;
}
