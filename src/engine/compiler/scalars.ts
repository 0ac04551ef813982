import { deref } from '../../model/graph.ts';
import { isConverted } from '../../model/scalars.ts';
import type { EnumType, Json, ScalarType, Type } from '../../model/types.ts';
import { hasContainers, type Mode } from '../plan.ts';
import { baseOf, CODECS, rulesOf, type Base, type Comparison, type Rule } from '../scalar-rules.ts';
import { AND, code, join, OR, type Code } from './code.ts';
import type { Program } from './program.ts';

/** Up to here, comparing one by one beats a Set. */
const MAX_COMPARED = 8;

const BASES: Readonly<Record<Base, (value: Code, program: Program) => Code>> = {
  string: (value) => code`typeof ${value} === "string"`,
  boolean: (value) => code`typeof ${value} === "boolean"`,
  bigint: (value) => code`typeof ${value} === "bigint"`,
  finite: (value) => code`typeof ${value} === "number" && Number.isFinite(${value})`,
  whole: (value) => code`typeof ${value} === "number" && Number.isInteger(${value})`,
  safe: (value) => code`typeof ${value} === "number" && Number.isSafeInteger(${value})`,
  Date: (value, program) => code`${program.helper('isDate')}(${value})`,
  Uint8Array: (value, program) => code`${program.helper('isBytes')}(${value})`,
};

const OPERATORS: Readonly<Record<Comparison, Code>> = {
  '>=': code`>=`,
  '<=': code`<=`,
  '>': code`>`,
  '<': code`<`,
};

function ruleTest(program: Program, rule: Rule, value: Code): Code {
  switch (rule.test) {
    case 'compare':
      return code`${rule.ofLength ? code`${value}.length` : value} ${OPERATORS[rule.is]} ${rule.bound}`;
    case 'call':
      return code`${program.helper(rule.helper)}(${rule.argument === undefined ? value : code`${value}, ${rule.argument}`})`;
    case 'pattern':
      return code`${program.hoist('pattern', program.target.pattern(rule.pattern, rule.type))}.test(${value})`;
  }
}

function ruleTests(program: Program, type: ScalarType, value: Code): Code[] {
  return rulesOf(type).map((rule) => ruleTest(program, rule, value));
}

function scalarTest(program: Program, type: ScalarType, value: Code): Code {
  return join([BASES[baseOf(type.scalar)](value, program), ...ruleTests(program, type, value)], AND);
}

/** Whether a value is one of these, of which none is a container. */
export function choiceTest(program: Program, choices: readonly Json[], value: Code): Code {
  if (choices.length === 0 || choices.length > MAX_COMPARED)
    return code`${program.hoist('choices', code`new Set${program.typed(code`<unknown>`)}(${choices})`)}.has(${value})`;
  return join(
    [...new Set(choices)].map((choice) => code`${value} === ${choice}`),
    OR,
  );
}

function enumTest(program: Program, { values }: EnumType, value: Code): Code {
  if (values.length === 0 || hasContainers(values)) {
    return code`${program.helper('isAmong')}(${value}, ${program.hoist('choices', code`${values}${program.typed(code` as const`)}`)})`;
  }
  return choiceTest(program, values, value);
}

/** A condition for a type that has no parts and converts nothing; undefined for any other. */
export function leafTest(program: Program, type: Type, value: Code): Code | undefined {
  const leaf = deref(type);
  if (leaf.node === 'scalar' && !isConverted(leaf.scalar)) return scalarTest(program, leaf, value);
  if (leaf.node === 'enum' && !hasContainers(leaf.values)) return enumTest(program, leaf, value);
  return undefined;
}

export function emitScalar(program: Program, type: ScalarType, mode: Mode, value: Code): Code {
  const codec = CODECS[type.scalar];
  const reads = codec && mode.direction === 'fromMap';
  if (!reads) program.refuseIf(code`!(${scalarTest(program, type, value)})`);
  if (!codec) return value;
  const result = program.declare(
    type.scalar,
    code`${program.helper(reads ? codec.read : codec.write)}(${value})`,
  );
  const broken = reads ? ruleTests(program, type, result).map((test) => code`!(${test})`) : [];
  program.refuseIf(join([code`${result} === undefined`, ...broken], OR));
  return result;
}

export function emitEnum(program: Program, type: EnumType, mode: Mode, value: Code): Code {
  program.refuseIf(code`!(${enumTest(program, type, value)})`);
  if (!mode.copy || !hasContainers(type.values)) return value;
  return program.declare('copy', code`${program.helper('cloneJson')}(${value})`);
}
