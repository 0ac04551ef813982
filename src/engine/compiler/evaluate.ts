import { code, identifier, textOfFunction, type Code } from './code.ts';

/** V8 keeps the source and code of a `new Function` long after its last use, unless it holds a tagged template. */
const UNCACHED = code`String.raw\`\`;`;

/** Set at the first refusal, so that a content security policy hears of one violation, not of one per type. */
let isForbidden = false;

export const canEvaluate = (): boolean => !isForbidden;

/** What the lines return, with the members of `scope` as their variables. Undefined where that is forbidden. */
export function evaluate(lines: readonly Code[], scope: Readonly<Record<string, unknown>>): unknown {
  if (isForbidden) return undefined;
  let body = '"use strict";';
  for (const line of lines) body += `\n${line.text}`;
  const names = Object.keys(scope).map((name) => identifier(name).text);
  let run: (...values: unknown[]) => unknown;
  try {
    run = new Function(...names, `${body}\n${UNCACHED.text}`) as typeof run;
  } catch (error) {
    if (error instanceof SyntaxError) throw error;
    isForbidden = error instanceof EvalError;
    return undefined;
  }
  return run(...Object.values(scope));
}

/**
 * Calls a fresh copy of one of our functions, for which V8 keeps notes of its own. Undefined where that is forbidden,
 * or where a host's build has rewritten the function to need helpers from around it.
 */
export function evaluateCopy<Args extends unknown[], Made>(
  make: (...args: Args) => Made,
  ...args: Args
): Made | undefined {
  try {
    return (evaluate([code`return ${textOfFunction(make)};`], {}) as typeof make | undefined)?.(...args);
  } catch {
    return undefined;
  }
}
