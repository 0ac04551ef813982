import { INT64_MAX, INT64_MIN, UINT64_MAX } from '../model/scalars.ts';

const DECIMAL = /^(?:0|-?[1-9]\d{0,19})$/;
const SAFE = BigInt(Number.MAX_SAFE_INTEGER);

function readBigInt(value: unknown, min: bigint, max: bigint): bigint | undefined {
  let whole: bigint;
  if (typeof value === 'bigint') whole = value;
  else if (typeof value === 'number' && Number.isSafeInteger(value)) whole = BigInt(value);
  else if (typeof value === 'string' && DECIMAL.test(value)) whole = BigInt(value);
  else return undefined;
  return whole >= min && whole <= max ? whole : undefined;
}

export function readInt64(value: unknown): bigint | undefined {
  return readBigInt(value, INT64_MIN, INT64_MAX);
}

export function readUint64(value: unknown): bigint | undefined {
  return readBigInt(value, 0n, UINT64_MAX);
}

function writeBigInt(value: bigint | undefined): number | string | undefined {
  if (value === undefined) return undefined;
  return value >= -SAFE && value <= SAFE ? Number(value) : String(value);
}

export function writeInt64(value: bigint): number | string | undefined {
  return writeBigInt(readInt64(value));
}

export function writeUint64(value: bigint): number | string | undefined {
  return writeBigInt(readUint64(value));
}

/** Why a value is not a 64-bit integer, where its kind alone does not say. */
export function bigIntProblem(value: unknown): string | undefined {
  if (typeof value === 'number') {
    if (!Number.isInteger(value)) return undefined;
    return Number.isSafeInteger(value)
      ? 'out of range'
      : 'a number this large is already rounded: send it as a decimal string';
  }
  if (typeof value === 'string')
    return /^-?[1-9]\d*$/.test(value) ? 'out of range' : 'not plain decimal digits';
  return typeof value === 'bigint' ? 'out of range' : undefined;
}

/** A map key as the number that it spells, if that is the number's only spelling. */
export function readIntegerKey(key: string): number | undefined {
  return DECIMAL.test(key) ? Number(key) : undefined;
}

/** Digits and a power of ten, from the shortest text of a number. */
function decimalParts(value: number): [digits: bigint, exponent: number] {
  const [mantissa = '', exponent] = value.toExponential().split('e');
  const [whole = '', fraction = ''] = mantissa.split('.');
  return [BigInt(whole + fraction), Number(exponent) - fraction.length];
}

/** In decimal, as the numbers were written: 0.3 is a multiple of 0.1. */
export function isMultipleOf(value: number, step: number): boolean {
  if (Number.isSafeInteger(value) && Number.isSafeInteger(step)) return value % step === 0;
  const [digits, exponent] = decimalParts(value);
  const [stepDigits, stepExponent] = decimalParts(step);
  const shift = 10n ** BigInt(Math.abs(exponent - stepExponent));
  return exponent >= stepExponent
    ? (digits * shift) % stepDigits === 0n
    : digits % (stepDigits * shift) === 0n;
}
