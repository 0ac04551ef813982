import { quote } from '../../../model/issue.ts';
import { ANY } from '../../../model/common.ts';
import type { Field, StructType, Type } from '../../../model/types.ts';
import { defaultKey, pluginName, splitJsonTag } from '../words.ts';
import { withConstraints } from './constraints.ts';
import { isUnread, UNREAD, type Drafts } from './drafts.ts';
import { MAX_INHERITED, MAX_NESTING } from './limits.ts';
import { judgeValue, toJson } from './literals.ts';
import { checkMembers, defined, textOf, type Members } from './members.ts';
import type { Spot } from './spot.ts';

/** The fields that say `required: true` beside a default, for the warning. */
export const requiredInVain = new WeakSet<Field>();

function keyOf(members: Members, declaredName: string): string {
  const tag = members.valid.get('json');
  const { key, options } = splitJsonTag(tag?.text ?? '');
  if (tag?.text === '-')
    tag.report('Go skips a field tagged "-": leave the field out, or write "-," for that key');
  if (options.includes('string'))
    tag?.report('the option ",string" is not supported, since nothing is coerced');
  return key || (tag?.text === ',' ? '' : defaultKey(declaredName));
}

/** Reports a field that takes the name or the key of an earlier one, and keeps the rest. */
function withoutCollisions(fields: readonly (readonly [Field, Spot])[]): Field[] {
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

export class StructReader {
  readonly #drafts: Drafts;
  readonly #readType: (spot: Spot) => Type;
  /** The structs whose parents are being gathered, outermost first, each with the parent that it is at. */
  readonly #extending = new Map<Type, string>();
  readonly #parents = new Map<Type, readonly Type[]>();
  #inherited = 0;

  constructor(drafts: Drafts, readType: (spot: Spot) => Type) {
    this.#drafts = drafts;
    this.#readType = readType;
  }

  read({ valid }: Members): Type {
    const own = (valid.get('fields')?.items ?? []).flatMap((spot) => {
      const field = this.#field(spot);
      return field ? [[field, spot] as const] : [];
    });
    const restSpot = valid.get('rest');
    const rest = restSpot && this.#readType(restSpot);
    const parents = valid.get('extends')?.items.map((spot) => [this.#readType(spot), spot] as const);
    const struct = defined<StructType>({ node: 'struct', fields: withoutCollisions(own), rest });
    if (parents === undefined) return struct;
    const draft = { ...struct };
    this.#parents.set(
      draft,
      parents.map(([parent]) => parent),
    );
    return this.#drafts.defer(draft, () => this.#extend(draft, own, parents));
  }

  parentsOf(draft: Type): readonly Type[] {
    return this.#parents.get(draft) ?? [];
  }

  #field(spot: Spot): Field | undefined {
    const members = checkMembers(spot, 'field');
    if (members === undefined) return undefined;
    const { valid, refused } = members;
    const typeSpot = valid.get('type');
    const isMissing = !typeSpot && !valid.has('enum');
    if (isMissing && !refused.has('type') && !refused.has('enum')) spot.at('type').expect('a type');
    const bare = typeSpot ? this.#readType(typeSpot) : isMissing ? UNREAD : ANY;
    const type = withConstraints(bare, members, this.#drafts);

    const declaredName = textOf(members, 'name');
    if (declaredName === undefined) return void valid.get('name')?.expect('a name');
    const fallback = valid.get('default');
    const saysRequired = valid.get('required')?.value === true;
    const deprecated = valid.get('deprecated')?.value as boolean | string | undefined;
    const field = defined<Field>({
      name: valid.get('property')?.text ?? pluginName(declaredName),
      key: keyOf(members, declaredName),
      declaredName,
      type,
      required: saysRequired && !fallback,
      default: fallback && toJson(fallback, String),
      description: textOf(members, 'description'),
      deprecated: deprecated === '' || deprecated || undefined,
    });
    if (fallback && saysRequired) requiredInVain.add(field);
    if (fallback) {
      this.#drafts.judgeLater(() => {
        const value = judgeValue(fallback, type, 'the default');
        // A bad default is taken away, or every default around it would fail too.
        if (value === undefined) Reflect.deleteProperty(field, 'default');
        else Object.assign(field, { default: value });
      });
    }
    return field;
  }

  #extend(
    draft: StructType,
    own: readonly (readonly [Field, Spot])[],
    parents: readonly (readonly [Type, Spot])[],
  ): Type {
    const inherited: (readonly [Field, Spot])[] = [];
    const rules = new Set<Type>();
    let { rest } = draft;
    let isWhole = true;
    for (const [parent, spot] of parents) {
      this.#extending.set(draft, spot.text);
      const struct = this.#structBehind(parent, spot, rules);
      if (struct === undefined) isWhole = false;
      for (const field of struct?.fields ?? []) inherited.push([field, spot]);
      rest ??= struct?.rest;
      this.#inherited += (struct?.fields.length ?? 0) + rules.size;
      if (this.#inherited > MAX_INHERITED) {
        spot.report(`"extends" copies more than ${MAX_INHERITED} fields in this schema`);
        throw spot.source.error();
      }
    }
    this.#extending.delete(draft);
    const kept = new Set(draft.fields);
    const fields = withoutCollisions([...inherited, ...own.filter(([field]) => kept.has(field))]);
    const struct = defined<StructType>({ node: 'struct', fields, rest: isWhole ? rest : UNREAD });
    return rules.size > 0 ? { node: 'all', base: struct, rules: [...rules] } : struct;
  }

  /** The struct that a parent's name stands for. The rules on the way there are added to `rules`. */
  #structBehind(parent: Type, spot: Spot, rules: Set<Type>): StructType | undefined {
    if (this.#extending.size > MAX_NESTING / 2) {
      spot.report(`"extends" goes more than ${MAX_NESTING / 2} levels deep`);
      throw spot.source.error();
    }
    // Looked for in the drafts first, since finishing one on a loop would need itself.
    let type = parent;
    while (type.node === 'ref' || type.node === 'all')
      type = type.node === 'ref' ? type.resolve() : type.base;
    if (this.#extending.has(type)) {
      const names = [...this.#extending.values()].slice([...this.#extending.keys()].indexOf(type));
      return void spot.report(`a struct cannot extend itself: ${[spot.text, ...names].join(' → ')}`);
    }
    for (type = this.#drafts.settle(parent); type.node === 'ref' || type.node === 'all';) {
      if (type.node === 'all') for (const rule of type.rules) rules.add(rule);
      type = this.#drafts.settle(type.node === 'ref' ? type.resolve() : type.base);
    }
    if (type.node === 'struct') return type;
    return isUnread(type) ? undefined : void spot.expect('the name of a struct');
  }
}
