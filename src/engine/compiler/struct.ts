import { isNever } from '../../model/common.ts';
import { deref } from '../../model/graph.ts';
import { Kind, kindsOf, nullIsAbsent, sourceName, targetName } from '../../model/kinds.ts';
import type { Field, StructType } from '../../model/types.ts';
import { isTelling, refusesOpaque, type Mode } from '../plan.ts';
import { code, COMMA, join, propertyKey, type Code } from './code.ts';
import { emitRecordTest, MEMBERS, openMembers } from './collections.ts';
import { memberOf, type Emit, type ValueSite, type Program } from './program.ts';
import { choiceTest, leafTest } from './scalars.ts';

/** Up to here each mix of present fields gets a literal of its own, which allocates once and never grows. */
const MAX_LITERAL_OPTIONALS = 2;

interface Member {
  readonly key: string;
  readonly value: Code;
  /** Whether `value` may be undefined, and the key must then be left out. */
  readonly optional: boolean;
}

export function readField(program: Program, object: Code, key: string): Code {
  if (key in Object.prototype) return code`${program.helper('getOwn')}(${object}, ${key})`;
  program.plainReads.add(key);
  return code`${object}[${key}]`;
}

function emitField(
  program: Program,
  type: StructType,
  field: Field,
  mode: Mode,
  site: ValueSite,
  emit: Emit,
): Member {
  const { direction } = mode;
  const passesOn = program.plan.passesOn(type, mode);
  const from = sourceName(field, direction);
  const key = targetName(field, direction);
  const raw = program.declare(from, readField(program, site.value, from));
  const at = (value: Code): ValueSite => memberOf(site, value, code`${from}`);
  const dropsNull = direction === 'fromMap' && nullIsAbsent(type, field);
  const isPresent = dropsNull ? code`${raw} !== undefined && ${raw} !== null` : code`${raw} !== undefined`;
  // Only a custom function can turn a value into undefined.
  const mayVanish = deref(field.type).node === 'custom';

  if (field.required) {
    if (kindsOf(field.type, direction) & Kind.other) program.refuseIf(code`${raw} === undefined`);
    return { key, value: emit(program, field.type, mode, at(raw)), optional: mayVanish };
  }
  if (field.default !== undefined) {
    const literal = code`${field.default}`;
    const fallback =
      direction === 'fromMap'
        ? literal
        : program.call(deref(field.type), program.plan.modes.fromMap, at(literal));
    const filled = program.declare(from, code`${isPresent} ? ${raw} : ${fallback}`, code`: unknown`);
    if (direction === 'toMap') program.refuseIf(code`${filled} === ${program.invalid}`);
    return { key, value: emit(program, field.type, mode, at(filled)), optional: mayVanish };
  }
  const test = !dropsNull && leafTest(program, field.type, raw);
  if (test) {
    program.refuseIf(code`${isPresent} && !(${test})`);
    return { key, value: raw, optional: true };
  }
  const value = passesOn ? raw : program.name(key);
  if (!passesOn) program.line(code`let ${value}${program.typed(code`: unknown`)};`);
  program.line(code`if (${isPresent}) {`);
  const converted = emit(program, field.type, mode, at(raw));
  if (!passesOn) program.line(code`${value} = ${converted};`);
  program.line(code`}`);
  return { key, value, optional: true };
}

function literalOf(members: readonly Member[]): Code {
  const absent = members.find((member) => member.optional);
  if (!absent) {
    const entries = members.map(({ key, value }) => code`${propertyKey(key)}: ${value}`);
    return entries.length === 0 ? code`{}` : code`{ ${join(entries, COMMA)} }`;
  }
  const without = literalOf(members.filter((member) => member !== absent));
  const within = literalOf(
    members.map((member) => (member === absent ? { ...member, optional: false } : member)),
  );
  return code`(${absent.value} === undefined ? ${without} : ${within})`;
}

/** Declares the result, with its keys in the order of the fields. */
function emitResult(program: Program, members: readonly Member[]): Code {
  const fits = members.filter((member) => member.optional).length <= MAX_LITERAL_OPTIONALS;
  const split = fits ? members.length : members.findIndex((member) => member.optional);
  const result = program.declare('result', literalOf(members.slice(0, split)), MEMBERS);
  for (const { key, value, optional } of members.slice(split)) {
    const store =
      key === '__proto__'
        ? code`${program.helper('setOwn')}(${result}, ${key}, ${value});`
        : code`${result}[${key}] = ${value};`;
    program.line(optional ? code`if (${value} !== undefined) ${store}` : store);
  }
  return result;
}

function emitInstanceTests(
  program: Program,
  { fields }: StructType,
  keys: string[],
  mode: Mode,
  value: Code,
): void {
  const list = (names: readonly string[]): Code =>
    program.hoist('keys', code`${names}${program.typed(code` as const`)}`);
  if (!fields.some((field) => refusesOpaque(field, mode.direction))) {
    const isOpaque = code`${program.helper('isOpaque')}(${value}, ${list(keys.filter(isTelling))})`;
    program.refuseIf(
      code`(${value}.constructor !== Object || Symbol.toStringTag in ${value} || Symbol.asyncIterator in ${value}) && ${isOpaque}`,
    );
  }
  const declared = program.plan.declaredIn(mode);
  if (declared)
    program.refuseIf(code`${program.helper('dropsGetter')}(${value}, ${list(declared)}, ${list(keys)})`);
}

export function emitStruct(
  program: Program,
  type: StructType,
  mode: Mode,
  site: ValueSite,
  emit: Emit,
): Code {
  const { rest, fields } = type;
  if (rest) emitRecordTest(program, site.value);
  else program.refuseIf(code`!${program.helper('isObject')}(${site.value})`);
  const keys = fields.map((field) => sourceName(field, mode.direction));
  if (!rest) emitInstanceTests(program, type, keys, mode, site.value);
  program.guardDepth(site);
  const passesOn = program.plan.passesOn(type, mode);
  const members = fields
    .filter((field) => !passesOn || field.required || deref(field.type).node !== 'any')
    .map((field) => emitField(program, type, field, mode, site, emit));
  const result = passesOn ? site.value : emitResult(program, members);

  if (rest ? isNever(rest) : mode.rejectUnknown) {
    const key = program.name('key');
    const isUnknown = code`!(${choiceTest(program, keys, key)}) && ${program.helper('getOwn')}(${site.value}, ${key}) !== undefined`;
    program.line(code`for (const ${key} in ${site.value}) if (${isUnknown}) return ${program.invalid};`);
  } else if (rest && !(passesOn && deref(rest).node === 'any')) {
    const member = openMembers(program, site, keys);
    const converted = emit(program, rest, mode, member);
    if (!passesOn && fields.some((field) => field.key !== field.name)) {
      // An undeclared key must not pass for a renamed field, unchecked.
      const names = members.map(({ key }) => key);
      program.line(code`if (${choiceTest(program, names, member.key)}) continue;`);
    }
    if (!passesOn) program.line(code`${program.helper('setOwn')}(${result}, ${member.key}, ${converted});`);
    program.line(code`}`);
  }
  return result;
}
