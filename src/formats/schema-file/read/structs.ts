import { ANY } from '../../../model/common.ts';
import { quote } from '../../../model/issue.ts';
import type { Field, StructType, Type } from '../../../model/types.ts';
import { defaultKey, pluginName, splitJsonTag } from '../words.ts';
import { withConstraints } from './constraints.ts';
import { judgeValue, toJson } from './literals.ts';
import { checkMembers, type Members } from './members.ts';
import { UNREAD, type PlacedField, type Scope } from './scope.ts';
import { FIELD } from './shapes.ts';
import type { Spot } from './spot.ts';

interface Reader {
  readonly scope: Scope;
  read(spot: Spot): Type;
}

/** The fields that say `required: true` beside a default, for the warning. */
export const requiredInVain = new WeakSet<Field>();

function keyOf(members: Members, declaredName: string): string {
  const tag = members.text('json') ?? '';
  if (tag === '-')
    members
      .at('json')
      ?.report('Go skips a field tagged "-": leave the field out, or write "-," for that key');
  if (!tag.includes(',')) return tag || defaultKey(declaredName);
  const { key, options } = splitJsonTag(tag);
  if (options.includes('string'))
    members.at('json')?.report('the option ",string" is not supported, since nothing is coerced');
  return key || (tag === ',' ? '' : defaultKey(declaredName));
}

/** Reports a field that takes the name or the key of an earlier one, and keeps the rest. */
export function withoutCollisions(fields: readonly PlacedField[]): Field[] {
  const byKey = new Map<string, Field>();
  const byName = new Map<string, Field>();
  const label = (field: Field): string => quote(field.declaredName ?? field.name);
  for (const [field, spot] of fields) {
    const earlier = byKey.get(field.key) ?? byName.get(field.name);
    if (earlier === undefined) {
      byKey.set(field.key, field);
      byName.set(field.name, field);
    } else if (earlier !== field) {
      const clash =
        earlier.key === field.key
          ? `key ${quote(field.key)} in the map`
          : `name ${quote(field.name)} in the plugin`;
      spot.report(`the fields ${label(earlier)} and ${label(field)} collide: both have the ${clash}`);
    }
  }
  return [...byKey.values()];
}

function readField(spot: Spot, reader: Reader): Field | undefined {
  const members = checkMembers(spot, FIELD);
  if (members === undefined) return undefined;
  const typeSpot = members.at('type');
  const isMissing = !typeSpot && !members.has('enum');
  if (isMissing && !members.mentions('type') && !members.mentions('enum')) spot.at('type').expect('a type');
  const bare = typeSpot ? reader.read(typeSpot) : isMissing ? UNREAD : ANY;
  const type = withConstraints(bare, members, reader.scope);

  const declaredName = members.text('name');
  if (!declaredName) return void members.at('name')?.expect('a name');
  const fallback = members.at('default');
  const saysRequired = members.value('required') === true;
  const field: { -readonly [Key in keyof Field]: Field[Key] } = {
    name: members.text('property') ?? pluginName(declaredName),
    key: keyOf(members, declaredName),
    declaredName,
    type,
    required: saysRequired && !fallback,
  };
  if (fallback) {
    if (saysRequired) requiredInVain.add(field);
    field.default = toJson(fallback, String);
    // A bad default is taken away, or every default around it would fail too.
    reader.scope.judgeLater(() => {
      field.default = judgeValue(fallback, type, 'the default');
    });
  }
  const description = members.text('description');
  if (description) field.description = description;
  const deprecated = members.value('deprecated') as boolean | string | undefined;
  if (deprecated || deprecated === '') field.deprecated = deprecated || true;
  return field;
}

export function readStruct(members: Members, reader: Reader): Type {
  const own: PlacedField[] = [];
  for (const spot of members.at('fields')?.items ?? []) {
    const field = readField(spot, reader);
    if (field) own.push([field, spot]);
  }
  const restSpot = members.at('rest');
  const rest = restSpot && reader.read(restSpot);
  const parents = members.at('extends')?.items.map((spot) => [reader.read(spot), spot] as const);
  const fields = withoutCollisions(own);
  const struct: StructType = rest ? { node: 'struct', fields, rest } : { node: 'struct', fields };
  return parents ? reader.scope.extend(struct, own, parents) : struct;
}
