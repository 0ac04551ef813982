// The one emitter, for `new Function` and for generated files. Its code gives the value or INVALID, never a reason.
import { deref } from '../../model/graph.ts';
import type { Direction, NullableType, Type } from '../../model/types.ts';
import type { Mode } from '../plan.ts';
import { code, identifier, join, NOTHING, OR, type Code } from './code.ts';
import { emitList, emitMap } from './collections.ts';
import { emitAll, emitCustom, emitKey, emitNot, emitUnion } from './logic.ts';
import { ARGUMENT, VALUE, type Emit, type Pending, type ValueSite, type Program } from './program.ts';
import { choiceTest, emitEnum, emitScalar, leafTest } from './scalars.ts';
import { emitStruct } from './struct.ts';

function emitNullable(program: Program, type: NullableType, mode: Mode, site: ValueSite): Code {
  const test = leafTest(program, type.element, site.value);
  if (test) {
    program.refuseIf(code`${site.value} !== null && !(${test})`);
    return site.value;
  }
  const passesOn = program.plan.passesOn(type, mode);
  const result = passesOn ? site.value : program.name('nullable');
  if (!passesOn) program.line(code`let ${result}${program.typed(code`: unknown`)} = null;`);
  program.line(code`if (${site.value} !== null) {`);
  const converted = emitPart(program, type.element, mode, site);
  if (!passesOn) program.line(code`${result} = ${converted};`);
  program.line(code`}`);
  return result;
}

/** Leaves and plain lists are written in place. Anything named or branching is a call, so code stays linear. */
const emitPart: Emit = (program, type, mode, site) => {
  const target = deref(type);
  const isLeaf = target.node === 'any' || target.node === 'scalar' || target.node === 'enum';
  const isPlain = type.node === 'nullable' || (type.node === 'list' && !type.prefix);
  return isLeaf || isPlain
    ? emitInPlace(program, target, mode, site)
    : program.declareValid(program.call(target, mode, site));
};

const emitInPlace: Emit = (program, type, mode, site) => {
  switch (type.node) {
    case 'any':
      return site.value;
    case 'scalar':
      return emitScalar(program, type, mode, site.value);
    case 'enum':
      return emitEnum(program, type, mode, site.value);
    case 'list':
      return emitList(program, type, mode, site, emitPart);
    case 'map':
      return emitMap(program, type, mode, site, emitPart);
    case 'struct':
      return emitStruct(program, type, mode, site, emitPart);
    case 'nullable':
      return emitNullable(program, type, mode, site);
    case 'union':
      return emitUnion(program, type, mode);
    case 'all':
      return emitAll(program, type, mode);
    case 'not':
      return emitNot(program, type.element);
    case 'key':
      return emitKey(program, type.element);
    case 'custom':
      return emitCustom(program, type, mode);
    case 'ref':
      return emitPart(program, type, mode, site);
  }
};

/** Writes a function around the lines that `body` writes. */
function emitDeclaration(program: Program, name: Code, type: Type, body: () => void): void {
  const start = program.lines.push(NOTHING);
  body();
  const parameter = (word: string, annotation: Code): Code => {
    if (!program.target.typed) return identifier(word);
    // An underscore keeps the file valid under `noUnusedParameters`.
    const use = new RegExp(`[ ([!]${word}[ ,.;)[]`);
    const isUsed = program.lines.slice(start).some((line) => use.test(line.text));
    return code`${identifier(isUsed ? word : `_${word}`)}: ${annotation}`;
  };
  const parameters = program.signature(
    type,
    parameter('value', code`unknown`),
    parameter('depth', code`number`),
    parameter('memo', code`Memo`),
    parameter('key', code`string`),
  );
  program.lines[start - 1] = program.opening(name, parameters, code`: unknown`);
  program.line(program.closing);
}

function emitFunction(program: Program, { name, type, mode }: Pending): void {
  const isMemoized = program.plan.memoized.has(type);
  const worker = isMemoized ? program.name('unremembered') : name;
  if (isMemoized) {
    emitDeclaration(program, name, type, () => {
      const key = program.plan.keyed.has(type) ? ARGUMENT.key : code`""`;
      const work = code`${worker}(${program.signature(type, VALUE, code`depth`, code`memo`, key)})`;
      program.line(code`const answer = memo.recall(${name}, value, ${key});`);
      program.line(code`return answer ? answer.result : memo.remember(${name}, value, ${key}, ${work});`);
    });
  }
  emitDeclaration(program, worker, type, () =>
    program.line(code`return ${emitInPlace(program, type, mode, ARGUMENT)};`),
  );
}

/** A way into the generated code. */
export interface EntryPoint {
  readonly name: Code;
  readonly type: Type;
  readonly direction: Direction;
  /** An expression in `value`, returned where the generated code refuses it or cannot judge it. */
  readonly otherwise: Code;
}

/** A test of more keys takes long to compile, and stays slow until V8 has optimised it, if it ever does. */
const MAX_FOLDED = 256;

/**
 * Fields are read without asking whose they are, which is wrong once something has polluted Object.prototype.
 * V8 folds this test away until that happens.
 */
function emitPollutionTest(program: Program): Code | undefined {
  if (program.plainReads.size === 0) return undefined;
  const keys = [...program.plainReads];
  const test =
    keys.length > MAX_FOLDED
      ? code`Object.getOwnPropertyNames(shared).some((key) => ${choiceTest(program, keys, code`key`)})`
      : join(
          keys.map((key) => code`${key} in shared`),
          OR,
        );
  // One function fewer to compile. A file has many entries, which share the test.
  if (!program.target.typed) {
    program.constants.push(code`const shared = Object.prototype;`);
    return test;
  }
  const name = program.name('isPolluted');
  program.line(program.opening(name, code`shared${program.typed(code`: object`)}`, code`: boolean`));
  program.line(code`return ${test};`);
  program.line(program.closing);
  return code`${name}(Object.prototype)`;
}

/** Writes `function name(value)` for each entry, and every function that those need. */
export function emitEntries(program: Program, entries: readonly EntryPoint[]): void {
  const memo = (): Code =>
    program.plan.memoized.size > 0 ? code`new ${program.helper('Memo')}()` : code`undefined`;
  const calls = entries.map((entry) => {
    const type = deref(entry.type);
    const name = program.functionFor(type, program.plan.modes[entry.direction]);
    return { ...entry, call: code`${name}(${program.signature(type, VALUE, code`0`, memo(), code`""`)})` };
  });
  for (const pending of program.pending) emitFunction(program, pending);

  const isPolluted = emitPollutionTest(program);

  for (const { name, call, otherwise } of calls) {
    program.line(program.opening(name, code`value${program.typed(code`: unknown`)}`, code`: unknown`));
    program.line(code`try {`);
    program.line(
      code`const result = ${isPolluted ? code`${isPolluted} ? ${program.invalid} : ${call}` : call};`,
    );
    program.line(code`if (result !== ${program.invalid}) return result;`);
    program.line(code`} catch {`);
    program.line(code`// The interpreter meets the same trouble, and reports it.`);
    program.line(code`}`);
    program.line(code`return ${otherwise};`);
    program.line(program.closing);
  }
}
