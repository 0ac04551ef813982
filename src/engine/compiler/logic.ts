// Each of these is the whole body of a function, so it may return early.
import { deref } from '../../model/graph.ts';
import { absentWhenNull, sourceName } from '../../model/kinds.ts';
import type { AllType, CustomType, Type, UnionType } from '../../model/types.ts';
import {
  conditionOf,
  discriminatorOf,
  keptKeys,
  openFields,
  type Discriminator,
} from '../../model/unions.ts';
import { JUDGE, type Mode } from '../plan.ts';
import { code, type Code } from './code.ts';
import { ARGUMENT, VALUE, type Program } from './program.ts';
import { leafTest } from './scalars.ts';
import { readField } from './struct.ts';

function callOn(program: Program, type: Type, mode: Mode, value: Code = VALUE): Code {
  return program.call(deref(type), mode, { ...ARGUMENT, value });
}

function emitTagged(program: Program, { field, cases }: Discriminator, mode: Mode): Code {
  program.refuseIf(code`!${program.helper('isObject')}(${VALUE})`);
  program.line(code`switch (${readField(program, VALUE, sourceName(field, mode.direction))}) {`);
  for (const [tag, variant] of cases)
    program.line(code`case ${tag}: return ${callOn(program, variant, mode)};`);
  program.line(code`}`);
  return program.invalid;
}

function emitExclusive(program: Program, type: UnionType, mode: Mode): Code {
  const { invalid } = program;
  const match = program.name('match');
  program.line(code`let ${match}${program.typed(code`: unknown`)} = ${invalid};`);
  for (const variant of type.variants) {
    const result = program.declare('result', callOn(program, variant, mode));
    program.refuseIf(code`${result} !== ${invalid} && ${match} !== ${invalid}`);
    program.line(code`if (${result} !== ${invalid}) ${match} = ${result};`);
  }
  return match;
}

export function emitUnion(program: Program, type: UnionType, mode: Mode): Code {
  const discriminator = discriminatorOf(type);
  if (discriminator) return emitTagged(program, discriminator, mode);
  const condition = conditionOf(type, mode.direction);
  if (condition) {
    const { test, met, unmet } = condition;
    return code`${callOn(program, test, JUDGE)} === ${program.invalid} ? ${callOn(program, unmet, mode)} : ${callOn(program, met, mode)}`;
  }
  if (type.exclusive) return emitExclusive(program, type, mode);

  const open = mode === JUDGE ? undefined : openFields(type, mode.direction);
  if (open)
    program.line(
      code`${VALUE} = ${program.helper('withGetters')}(${VALUE}, ${program.hoist('keys', code`${open}`)});`,
    );
  const exact = program.plan.exactMode(type, mode);
  if (exact) {
    const whole = program.declare('whole', callOn(program, type, exact));
    program.line(code`if (${whole} !== ${program.invalid}) return ${whole};`);
  }
  const kept = mode.rejectUnknown ? undefined : keptKeys(type, mode.direction);
  if (kept) {
    program.line(
      code`for (const index of ${program.helper('byKeysKept')}(${VALUE}, ${program.hoist('keys', code`${kept}`)})) {`,
    );
  }
  type.variants.forEach((variant, index) => {
    const test = !kept && leafTest(program, variant, VALUE);
    if (test) return program.line(code`if (${test}) return ${VALUE};`);
    const call = callOn(program, variant, mode);
    const result = program.declare(
      'result',
      kept ? code`index === ${index} ? ${call} : ${program.invalid}` : call,
    );
    program.line(code`if (${result} !== ${program.invalid}) return ${result};`);
  });
  if (kept) program.line(code`}`);
  return program.invalid;
}

export function emitAll(program: Program, type: AllType, mode: Mode): Code {
  const result = program.declareValid(callOn(program, type.base, mode));
  const hidden = absentWhenNull(type);
  let map = mode.direction === 'fromMap' ? VALUE : result;
  if (map === VALUE && hidden.length > 0) {
    map = program.declare(
      'map',
      code`${program.helper('withoutNulls')}(${VALUE}, ${program.hoist('keys', code`${hidden}`)})`,
    );
  }
  for (const rule of type.rules)
    program.refuseIf(code`${callOn(program, rule, JUDGE, map)} === ${program.invalid}`);
  return result;
}

export function emitNot(program: Program, element: Type): Code {
  return code`${callOn(program, element, JUDGE)} === ${program.invalid} ? ${VALUE} : ${program.invalid}`;
}

export function emitKey(program: Program, element: Type): Code {
  return code`${callOn(program, element, JUDGE, ARGUMENT.key)} === ${program.invalid} ? ${program.invalid} : ${VALUE}`;
}

export function emitCustom(program: Program, type: CustomType, mode: Mode): Code {
  if (!type[mode.direction]) return callOn(program, type.base, mode);
  const convert = program.hoist(type.name, program.target.custom(type, mode.direction));
  const fromMap = mode.direction === 'fromMap';
  const argument = fromMap ? program.declareValid(callOn(program, type.base, mode)) : VALUE;
  const result = program.name('custom');
  program.line(code`let ${result}${program.typed(code`: unknown`)};`);
  program.line(code`try { ${result} = ${convert}(${argument}); } catch { return ${program.invalid}; }`);
  return fromMap ? result : callOn(program, type.base, mode, result);
}
