import type { Direction, Type } from '../../model/types.ts';
import * as helpers from '../helpers.ts';
import type { Settings } from '../options.ts';
import type { Convert } from '../outcome.ts';
import { matcherOf } from '../patterns.ts';
import { Plan } from '../plan.ts';
import { code, type Code } from './code.ts';
import { emitEntries } from './emit.ts';
import { canEvaluate, evaluate } from './evaluate.ts';
import { Program } from './program.ts';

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
  if (!canEvaluate()) return undefined;
  const live: unknown[] = [];
  const enter = (value: unknown): Code => code`live[${live.push(value) - 1}]`;
  const program = new Program(new Plan([type], settings), {
    typed: false,
    pattern: (source, scalar) => enter(matcherOf(scalar, source, settings)),
    custom: (custom, side) => enter(custom[side]),
  });
  emitEntries(program, [{ name: code`convert`, type, direction, otherwise: code`otherwise(value)` }]);

  const scope: Record<string, unknown> = { live, otherwise };
  for (const name of program.helpers) scope[name] = helpers[name];
  return evaluate([...program.constants, ...program.lines, code`return convert;`], scope) as
    Convert | undefined;
}
