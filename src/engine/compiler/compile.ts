import type { Direction, Type } from '../../model/types.ts';
import * as helpers from '../helpers.ts';
import type { Settings } from '../options.ts';
import type { Convert } from '../outcome.ts';
import { Plan } from '../plan.ts';
import { code, COMMA, identifier, join, type Code } from './code.ts';
import { emitEntries } from './emit.ts';
import { Program } from './program.ts';

type Factory = (available: typeof helpers, live: readonly unknown[], otherwise: Convert) => Convert;

/** V8 keeps the source and code of a `new Function` long after its last use, unless it holds a tagged template. */
const UNCACHED = code`String.raw\`\`;`;

/** Set at the first refusal, so that a content security policy hears of one violation, not of one per type. */
let isForbidden = false;

/**
 * The fast path: a function that converts valid data, and hands any other to `otherwise`.
 * Undefined where code cannot be made from strings.
 */
export function compile(
  type: Type,
  direction: Direction,
  settings: Settings,
  otherwise: Convert,
): Convert | undefined {
  if (isForbidden) return undefined;
  const live: unknown[] = [];
  const enter = (value: unknown): Code => code`live[${live.push(value) - 1}]`;
  const program = new Program(new Plan([type], settings), {
    typed: false,
    pattern: (source) => enter(settings.regExp(source)),
    custom: (custom, side) => enter(custom[side]),
  });
  emitEntries(program, [{ name: code`convert`, type, direction, otherwise: code`otherwise(value)` }]);

  const imports = code`const { ${join([...program.helpers].map(identifier), COMMA)} } = helpers;`;
  const lines = [
    code`"use strict";`,
    imports,
    ...program.constants,
    ...program.lines,
    code`return convert;`,
    UNCACHED,
  ];
  let factory: Factory;
  try {
    factory = new Function(
      'helpers',
      'live',
      'otherwise',
      lines.map((line) => line.text).join('\n'),
    ) as Factory;
  } catch (error) {
    if (error instanceof SyntaxError) throw error;
    isForbidden = error instanceof EvalError;
    return undefined;
  }
  return factory(helpers, live, otherwise);
}
