import { optionError, refuseMisspeltOptions } from '../model/options.ts';
import { compilePattern } from '../values/patterns/engine.ts';

/** How adapters convert. A registry takes the same options. */
export interface AdapterOptions {
  /** What a struct does with a key that it does not declare, in both directions. Default `strip`. */
  readonly unknownKeys?: 'strip' | 'reject';
  /** Default true. False never touches `Function`; where that is forbidden, adapters fall back by themselves. */
  readonly codegen?: boolean;
  /** Default true. False passes on containers that need no conversion, so a plugin can alter its caller's data. */
  readonly copy?: boolean;
  /** Default false. True repairs a refused input whose meaning is clear, such as `"5"` for a number. */
  readonly coerce?: boolean;
  /** How many containers may nest. Default 256. */
  readonly maxDepth?: number;
  /** How many issues one check reports before it stops. Default 100. */
  readonly maxIssues?: number;
  /** Compiles `pattern`s. Default: `RegExp`, and under Node re2js for a pattern that can backtrack. */
  readonly regExp?: (pattern: string) => { test(text: string): boolean };
}

export interface Settings extends Required<AdapterOptions> {
  /** Set where nobody reads the converted value. */
  readonly verdictOnly?: boolean;
}

export const DEFAULTS: Settings = {
  unknownKeys: 'strip',
  codegen: true,
  copy: true,
  coerce: false,
  maxDepth: 256,
  maxIssues: 100,
  regExp: compilePattern,
};

export function toSettings(options: AdapterOptions | undefined): Settings {
  if (options === undefined) return DEFAULTS;
  refuseMisspeltOptions(options, Object.keys(DEFAULTS));
  function pick<Name extends keyof AdapterOptions>(
    name: Name,
    expected: string,
    isValid: (value: unknown) => boolean,
  ): Settings[Name] {
    const value = options?.[name] ?? DEFAULTS[name];
    if (!isValid(value)) throw optionError(name, expected, value);
    return value as Settings[Name];
  }
  const isFlag = (value: unknown): boolean => typeof value === 'boolean';
  const isLimit = (value: unknown): boolean =>
    value === Infinity || (Number.isInteger(value) && Number(value) > 0);
  return {
    unknownKeys: pick(
      'unknownKeys',
      '"strip" or "reject"',
      (value) => value === 'strip' || value === 'reject',
    ),
    codegen: pick('codegen', 'a boolean', isFlag),
    copy: pick('copy', 'a boolean', isFlag),
    coerce: pick('coerce', 'a boolean', isFlag),
    maxDepth: pick('maxDepth', 'a positive integer', isLimit),
    maxIssues: pick('maxIssues', 'a positive integer', isLimit),
    regExp: pick('regExp', 'a function', (value) => typeof value === 'function'),
  };
}
