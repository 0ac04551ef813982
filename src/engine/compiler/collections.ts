import { deref } from '../../model/graph.ts';
import type { ListType, MapType, Type } from '../../model/types.ts';
import { containsBounds, hasNumberKeys, JUDGE, type Bounds, type Mode } from '../plan.ts';
import { rulesOf } from '../scalar-rules.ts';
import { code, type Code } from './code.ts';
import { memberOf, type Emit, type ValueSite, type Program } from './program.ts';
import { choiceTest } from './scalars.ts';

export const MEMBERS = code`: Record<string, unknown>`;

function emitSize(program: Program, { minItems, maxItems }: Bounds, size: Code): void {
  if (minItems) program.refuseIf(code`${size} < ${minItems}`);
  if (maxItems !== undefined) program.refuseIf(code`${size} > ${maxItems}`);
}

function isAnyString(type: Type): boolean {
  const target = deref(type);
  return target.node === 'scalar' && target.scalar === 'string' && rulesOf(target).length === 0;
}

function emitStrings(program: Program, list: Code): Code {
  const result = program.declare('list', code`${program.helper('copyStrings')}(${list})`);
  program.refuseIf(code`${result} === undefined`);
  return result;
}

function emitMembers(program: Program, type: ListType, mode: Mode, site: ValueSite, emit: Emit): Code {
  const list = site.value;
  const passesOn = program.plan.passesOn(type, mode);
  const prefix = type.prefix ?? [];
  const needsMember = (member: Type): boolean => !passesOn || deref(member).node !== 'any';
  // A generated module may have no unused variable.
  const needsOthers = (type.maxItems ?? Infinity) > prefix.length && needsMember(type.element);
  const length =
    needsOthers || prefix.some(needsMember)
      ? program.declare('length', code`${list}.length`)
      : code`${list}.length`;
  const result = passesOn
    ? list
    : program.declare('list', code`new Array${program.typed(code`<unknown>`)}(${length})`);

  function emitMember(memberType: Type, index: Code | number): void {
    const item = program.declare('item', code`${list}[${index}]`, code`: unknown`);
    const converted = emit(program, memberType, mode, memberOf(site, item));
    if (!passesOn) program.line(code`${result}[${index}] = ${converted};`);
    program.line(code`}`);
  }

  prefix.forEach((member, index) => {
    if (!needsMember(member)) return;
    program.line(code`if (${length} > ${index}) {`);
    emitMember(member, index);
  });
  if (needsOthers) {
    const index = program.name('index');
    program.line(code`for (let ${index} = ${prefix.length}; ${index} < ${length}; ${index}++) {`);
    emitMember(type.element, index);
  }
  return result;
}

export function emitList(program: Program, type: ListType, mode: Mode, site: ValueSite, emit: Emit): Code {
  const list = site.value;
  program.refuseIf(code`!Array.isArray(${list})`);
  program.guardDepth(site);
  emitSize(program, type, code`${list}.length`);
  const result =
    mode.copy && !type.prefix && isAnyString(type.element)
      ? emitStrings(program, list)
      : emitMembers(program, type, mode, site, emit);
  const inMap = mode.direction === 'fromMap' ? list : result;
  const bounds = containsBounds(type);
  if (type.contains && (bounds.minItems || bounds.maxItems !== undefined)) {
    const matches = program.call(deref(type.contains), JUDGE, memberOf(site, code`item`));
    const count = code`Array.from(${inMap}).filter((item) => ${matches} !== ${program.invalid}).length`;
    emitSize(program, bounds, program.declare('count', count));
  }
  if (type.unique) {
    program.refuseIf(
      code`${program.helper('firstRepeat')}(${inMap}, ${program.plan.settings.maxDepth}) >= 0`,
    );
  }
  return result;
}

/** The shared helper meets objects of every shape, which makes it cost more than a small object's other checks. */
export function emitRecordTest(program: Program, value: Code): void {
  const test = code`!${program.helper('isRecord')}(${value})`;
  program.refuseIf(
    program.target.typed
      ? test
      : code`(${value}?.constructor !== Object || Symbol.toStringTag in ${value}) && ${test}`,
  );
}

/** Opens a loop over the members that are present, but for the `known` ones. The caller closes it. */
export function openMembers(program: Program, site: ValueSite, known: readonly string[] = []): ValueSite {
  const key = program.name('key');
  program.line(code`for (const ${key} of Object.keys(${site.value})) {`);
  if (known.length > 0) program.line(code`if (${choiceTest(program, known, key)}) continue;`);
  const member = program.declare('member', code`${site.value}[${key}]`);
  program.line(code`if (${member} === undefined) continue;`);
  return memberOf(site, member, key);
}

export function emitMap(program: Program, type: MapType, mode: Mode, site: ValueSite, emit: Emit): Code {
  emitRecordTest(program, site.value);
  program.guardDepth(site);
  if (type.minItems || type.maxItems !== undefined) {
    emitSize(
      program,
      type,
      program.declare('size', code`${program.helper('presentKeys')}(${site.value}).length`),
    );
  }
  const passesOn = program.plan.passesOn(type, mode);
  const result = passesOn ? site.value : program.declare('map', code`{}`, MEMBERS);
  const member = openMembers(program, site);
  if (!isAnyString(type.key)) {
    const value = hasNumberKeys(type) ? code`${program.helper('readIntegerKey')}(${member.key})` : member.key;
    program.refuseIf(
      code`${program.call(deref(type.key), JUDGE, { ...member, value })} === ${program.invalid}`,
    );
  }
  const converted = emit(program, type.element, mode, member);
  if (!passesOn) program.line(code`${program.helper('setOwn')}(${result}, ${member.key}, ${converted});`);
  program.line(code`}`);
  return result;
}
