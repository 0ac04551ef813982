// Members are matched with `array(t)` and `object(t)`, since Tony refuses recursion that passes only through `!all`.
import { isNever } from '../../../model/common.ts';
import { deref } from '../../../model/graph.ts';
import { shorten } from '../../../model/issue.ts';
import { nullIsAbsent } from '../../../model/kinds.ts';
import { isIntegerScalar } from '../../../model/scalars.ts';
import type { Field, ListType, MapType, StructType, Type } from '../../../model/types.ts';
import { memberContext, type Context, type Writer } from './context.ts';
import {
  and,
  ANYTHING,
  commented,
  hasPath,
  list,
  mapping,
  not,
  NOTHING,
  ONLY_NULL,
  or,
  orNull,
  pathKey,
  reference,
  referenceIn,
  tagged,
  type Node,
} from './node.ts';
import { decimalText, keyAmong } from './scalars.ts';

/** Tony's lists have one length, so a prefix is written once for each length that it may have. */
const MAX_LENGTHS = 8;

function containerOf(kind: string, member: Node, writer: Writer, context: Context): Node {
  if (member === ANYTHING) return reference(kind);
  const node = reference(`${kind}(${writer.nameFor(member, context)})`);
  return commented(node, referenceIn(member) === undefined ? [] : (member.comments ?? []));
}

/** An object whose members match, but for those under `exempt` keys and the nulls that count as absent. */
function membersMatch(member: Node, exempt: readonly string[], writer: Writer, context: Context): Node {
  if (member === ANYTHING) return reference('object');
  const ways = [
    ...(exempt.length > 0 ? [keyAmong(exempt)] : []),
    ...(context.hidden.length > 0 ? [and([keyAmong(context.hidden), ONLY_NULL])] : []),
  ];
  if (member === NOTHING) return and([reference('object'), tagged('all', or(ways))]);
  return containerOf('object', or([...ways, member]), writer, memberContext(context, 'member'));
}

/** The lengths that a list with a prefix may have, if they are few. */
function lengthsOf({
  prefix = [],
  element,
  minItems = 0,
  maxItems = Infinity,
}: ListType): number[] | undefined {
  const longest = Math.min(maxItems, isNever(deref(element)) ? prefix.length : Infinity);
  if (prefix.length === 0 || longest > prefix.length || longest - minItems >= MAX_LENGTHS) return undefined;
  return Array.from({ length: longest - minItems + 1 }, (_, index) => minItems + index);
}

/** The path, if all that the type asks is that a path exists. */
function onlyPath(type: Type): string | undefined {
  if (type.node === 'any') return '';
  let step: string | undefined;
  let inner: Type | undefined;
  if (
    type.node === 'struct' &&
    type.rest?.node === 'any' &&
    type.fields.length === 1 &&
    type.fields[0]?.required
  ) {
    [step, inner] = [`.${pathKey(type.fields[0].key)}`, type.fields[0].type];
  } else if (
    type.node === 'list' &&
    type.element.node === 'any' &&
    type.maxItems === undefined &&
    !type.unique
  ) {
    const { prefix = [], minItems = 0 } = type;
    const isFree = prefix.every((member, index) => member.node === 'any' || index === minItems - 1);
    if (isFree && minItems > 0) [step, inner] = [`[${minItems - 1}]`, prefix[minItems - 1] ?? type.element];
  }
  const rest = inner && onlyPath(inner);
  return rest === undefined ? undefined : `${step}${rest}`;
}

export function lostOfList(type: ListType): string[] {
  const losesPrefix =
    type.prefix?.some((member) => member !== type.element) && !lengthsOf(type) && !onlyPath(type);
  return [
    ...(losesPrefix ? ['the types of items by position'] : []),
    ...(type.unique ? ['unique items'] : []),
    ...(type.contains ? ['which items a list must contain'] : []),
  ];
}

export function writeList(type: ListType, writer: Writer, context: Context): Node {
  const { prefix = [], element, minItems = 0, maxItems } = type;
  const path = prefix.length > 0 ? onlyPath(type) : undefined;
  if (path) return hasPath(path);
  const lengths = lengthsOf(type);
  if (lengths) {
    const items = prefix.slice(0, lengths.at(-1) ?? 0).map((member, index) => {
      const place = memberContext(context, index);
      const item = writer.write(member, place);
      return lengths.length > 1 && item.kind !== 'word' ? reference(writer.nameFor(item, place)) : item;
    });
    return writer.loosen(
      or(lengths.map((length) => list(items.slice(0, length)))),
      lostOfList(type),
      context,
    );
  }
  const place = memberContext(context, 'item');
  const member = or([...new Set([...prefix, element])].map((part) => writer.write(part, place)));
  const rules = [
    containerOf('array', member, writer, place),
    minItems > 0 ? hasPath(`[${minItems - 1}]`) : ANYTHING,
    maxItems === undefined ? ANYTHING : not(hasPath(`[${maxItems}]`)),
  ];
  return writer.loosen(and(rules), lostOfList(type), context);
}

/** The scalar of keys that spell integers. */
function integerKey(map: MapType): string | undefined {
  const key = deref(map.key);
  return key.node === 'scalar' && isIntegerScalar(key.scalar) ? key.scalar : undefined;
}

/** Whether nothing but notes stands beside the scalar's name. */
function isBare(type: Type, scalar: string): boolean {
  const target = deref(type);
  const notes = ['node', 'scalar', 'name', 'description', 'expected', 'constraint', 'definition'];
  const isNote = ([name, value]: [string, unknown]): boolean => value === undefined || notes.includes(name);
  return target.node === 'scalar' && target.scalar === scalar && Object.entries(target).every(isNote);
}

export function lostOfMap(type: MapType): string[] {
  const integer = integerKey(type);
  return [
    ...(integer && !isBare(type.key, 'uint32') ? [`the range of ${integer} keys`] : []),
    ...(type.minItems ? [`minItems ${type.minItems}`] : []),
    ...(type.maxItems === undefined ? [] : [`maxItems ${type.maxItems}`]),
  ];
}

export function writeMap(type: MapType, writer: Writer, context: Context): Node {
  const place = memberContext(context, 'value');
  const member = writer.write(type.element, place);
  const integer = integerKey(type);
  let node: Node;
  if (context.hidden.length === 0 && (isBare(type.key, 'uint32') || isBare(type.key, 'string'))) {
    node = containerOf(integer ? 'sparsearray' : 'object', member, writer, place);
  } else if (integer && context.hidden.length > 0) {
    return writer.loosen(reference('object'), ['integer keys beside fields that may be null'], context);
  } else {
    const key = integer
      ? decimalText(!integer.startsWith('u'))
      : writer.write(type.key, memberContext(context, 'key'));
    node = membersMatch(and([tagged('field', key), member]), [], writer, context);
  }
  return writer.loosen(node, lostOfMap(type), context);
}

function writeField(struct: StructType, field: Field, writer: Writer, context: Context): Node {
  const place = memberContext(context, field.key);
  let node = writer.write(field.type, place);
  const isHidden = context.hidden.includes(field.key);
  if (field.required && isHidden) node = and([node, not(ONLY_NULL)]);
  else if (isHidden || nullIsAbsent(struct, field)) node = orNull(node);
  const { description, deprecated } = field;
  return commented(node, [
    description,
    deprecated ? `Deprecated${deprecated === true ? '.' : `: ${deprecated}`}` : undefined,
    field.default === undefined
      ? undefined
      : writer.warn(`the default ${shorten(JSON.stringify(field.default))}`, place),
  ]);
}

export function writeStruct(type: StructType, writer: Writer, context: Context): Node {
  const required: [string, Node][] = [];
  const optional: Node[] = [];
  for (const field of type.fields) {
    const node = writeField(type, field, writer, context);
    const { comments = [], ...bare } = node;
    if (field.required) required.push([field.key, node]);
    else
      optional.push(
        commented(or([not(hasPath(pathKey(field.key))), mapping([[field.key, bare]])]), comments),
      );
  }
  const rest = type.rest ? writer.write(type.rest, memberContext(context, 'member')) : ANYTHING;
  const keys = type.fields.map((field) => field.key);
  return and([
    mapping(required),
    ...optional,
    rest === ANYTHING ? ANYTHING : membersMatch(rest, keys, writer, context),
  ]);
}
