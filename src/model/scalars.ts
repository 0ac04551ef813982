import type { ScalarName } from './types.ts';

const SAFE = Number.MAX_SAFE_INTEGER;

/** The largest float32 as Go and C print it, a hair above its exact value. */
const FLOAT32_MAX = 3.4028235e38;

/** The scalars that are plain numbers on both sides, with what each can hold. */
export const NUMBERS: Readonly<Partial<Record<ScalarName, { whole: boolean; min: number; max: number }>>> = {
  int8: { whole: true, min: -128, max: 127 },
  int16: { whole: true, min: -32_768, max: 32_767 },
  int32: { whole: true, min: -2_147_483_648, max: 2_147_483_647 },
  int: { whole: true, min: -SAFE, max: SAFE },
  uint8: { whole: true, min: 0, max: 255 },
  uint16: { whole: true, min: 0, max: 65_535 },
  uint32: { whole: true, min: 0, max: 4_294_967_295 },
  uint: { whole: true, min: 0, max: SAFE },
  integer: { whole: true, min: -Infinity, max: Infinity },
  float32: { whole: false, min: -FLOAT32_MAX, max: FLOAT32_MAX },
  float64: { whole: false, min: -Infinity, max: Infinity },
};

export const INT64_MIN = -(2n ** 63n);
export const INT64_MAX = 2n ** 63n - 1n;
export const UINT64_MAX = 2n ** 64n - 1n;

export function isIntegerScalar(scalar: ScalarName): boolean {
  return scalar === 'int64' || scalar === 'uint64' || NUMBERS[scalar]?.whole === true;
}

/** Whether the plugin sees another value than the map holds. */
export function isConverted(scalar: ScalarName): boolean {
  return scalar !== 'string' && scalar !== 'bool' && NUMBERS[scalar] === undefined;
}
