// A type as a schema file writes it, to the model.
import { ANY, STRING } from '../../../model/common.ts';
import { describeType } from '../../../model/describe.ts';
import { PluginError } from '../../../model/error.ts';
import { quote, shorten } from '../../../model/issue.ts';
import { didYouMean } from '../../../model/suggest.ts';
import type { Type, UnionType } from '../../../model/types.ts';
import { BUILT_IN_TYPES } from '../words.ts';
import { withConstraints } from './constraints.ts';
import { isMapKey, judgeTag, kindOf, type KindName } from './kinds.ts';
import { checkMembers, defined, type Members } from './members.ts';
import { UNREAD, type Scope } from './scope.ts';
import { FORMATS, TYPE } from './shapes.ts';
import type { Spot } from './spot.ts';
import { readStruct } from './structs.ts';
import { nullable, readTypeText, tuple, TypeTextError, unionOf } from './type-text.ts';

type Warn = (warning: string) => void;

/** The other language that a schema file can hold. Both functions throw a `PluginError`. */
export interface TonyReaders {
  readonly pattern: (
    text: string,
    place: { file?: string; line?: number; column?: number; margin?: number; onWarning?: Warn },
  ) => Type;
  /** Absent where there are no files. */
  readonly file?: (path: string, onWarning: Warn) => Type;
}

/** Types that Go programs import. They are not built in, so a schema may give these names a meaning of its own. */
const GO_TYPES = new Map<string, Type>([
  ['uuid.UUID', { ...STRING, format: 'uuid' }],
  ['json.RawMessage', ANY],
]);

/** What other languages call our types. */
const OTHER_NAMES = new Map([
  ['Date', 'datetime'],
  ['Time', 'time.Time'],
  ['time', 'time.Time'],
  ['timestamp', 'datetime'],
  ['double', 'float64'],
  ['float', 'float64'],
  ['long', 'int64'],
  ['bigint', 'int64'],
  ['str', 'string'],
  ['text', 'string'],
  ['Uint8Array', 'bytes'],
  ['object', 'Record<string, any>'],
  ['array', 'any[]'],
]);

/** Reads the types of one document. */
export class TypeReader {
  readonly scope: Scope;
  readonly #tony: TonyReaders;
  /** An aliased mapping is read once. */
  readonly #known = new Map<unknown, Type>();
  readonly #whole = new Set<Type>();

  constructor(tony: TonyReaders, scope: Scope) {
    this.#tony = tony;
    this.scope = scope;
  }

  read(spot: Spot): Type {
    const { value } = spot;
    if (value === null && spot.origin?.spelling !== '') return this.#fromText('null', spot);
    if (typeof value === 'string') return BUILT_IN_TYPES.get(value) ?? this.#fromText(value, spot);
    if (typeof value === 'number' || typeof value === 'boolean') return this.#fromText(spot.text, spot);
    // Unquoted, `[string, int]` is a YAML list.
    if (Array.isArray(value) && value.length > 1) return tuple(spot.items.map((item) => this.read(item)));
    if (Array.isArray(value) && value.length === 1) {
      const member = typeof value[0] === 'string' ? shorten(value[0]) : 'T';
      spot.report(`a list is written "${member}[]", and a tuple of one "[${member}]", in quotes`, 'a type');
      return UNREAD;
    }
    const type = this.#known.get(value) ?? this.#fromMapping(spot);
    if (type.node === 'scalar' || type === UNREAD) return type;
    this.#known.set(value, type);
    this.#whole.add(type);
    return type;
  }

  #fromText(text: string, spot: Spot): Type {
    if (/\.tony$/i.test(text)) return this.#fromTony(spot, this.#tony.file);
    try {
      return readTypeText(text, {
        named: (name) =>
          BUILT_IN_TYPES.get(name) ??
          this.scope.names.get(name) ??
          GO_TYPES.get(name) ??
          this.#unknown(name, spot),
        map: (key, element) => this.#map(key, element, spot),
      });
    } catch (error) {
      if (!(error instanceof TypeTextError)) throw error;
      spot.report(`cannot read the type ${quote(text)}: ${error.message}`, 'a type');
      return UNREAD;
    }
  }

  #unknown(name: string, spot: Spot): Type {
    const ours = OTHER_NAMES.get(name);
    const own = didYouMean(name, this.scope.names.keys());
    const format = FORMATS.some((each) => each === name) && `; write a string with "format: ${name}"`;
    const hint =
      own ||
      format ||
      (ours
        ? `; did you mean "${ours}"?`
        : didYouMean(name, [...BUILT_IN_TYPES.keys(), ...GO_TYPES.keys()])) ||
      (name.includes('.')
        ? `; say under "types" what its JSON holds, as in "types: { ${shorten(name)}: string }"`
        : '');
    spot.report(`unknown type ${quote(name)}${hint}`, 'a built-in type, or a name under "types"');
    return UNREAD;
  }

  #fromTony(spot: Spot, read: TonyReaders['file']): Type {
    try {
      if (read) return read(spot.text, (warning) => spot.source.warnings.add(warning));
      spot.report(
        'a .tony file can be named only in a schema that loadSchema, of plugbound/node, reads from a file',
      );
    } catch (error) {
      if (!(error instanceof PluginError)) throw error;
      if (error.issues.length === 0) spot.report(error.message);
      for (const issue of error.issues) spot.source.add({ ...issue, path: spot.path });
    }
    return UNREAD;
  }

  #fromMapping(spot: Spot): Type {
    const members = checkMembers(spot, TYPE);
    if (members === undefined) return UNREAD;
    const { kind, isSound } = kindOf(members);
    const bare = this.#ofKind(kind, members);
    // The parts of an unsound type are still searched for loops, before anything follows their names.
    const limited = withConstraints(
      isSound ? bare : this.scope.derive(bare, () => UNREAD),
      members,
      this.scope,
    );
    const accept = members.at('accept');
    const rule =
      accept &&
      this.#fromTony(accept, (text, onWarning) =>
        this.#tony.pattern(text, {
          file: spot.source.file,
          ...accept.position,
          margin: accept.origin?.margin,
          onWarning,
        }),
      );
    return this.scope.derive(limited, (base) => withNotes(rule ? withRule(base, rule) : base, members));
  }

  #part(members: Members, key: string): Type | undefined {
    const spot = members.at(key);
    return spot && this.read(spot);
  }

  #parts(members: Members, key: string): Type[] {
    return members.at(key)?.items.map((spot) => this.read(spot)) ?? [];
  }

  #ofKind(kind: KindName, members: Members): Type {
    switch (kind) {
      case 'struct':
        return readStruct(members, this);
      case 'primitive':
        return this.#part(members, 'type') ?? ANY;
      case 'slice':
        return this.#slice(members, this.#part(members, 'element') ?? UNREAD);
      case 'pointer':
        return nullable(this.#part(members, 'element') ?? UNREAD, this.#whole);
      case 'map':
        return this.#map(
          this.#part(members, 'key') ?? STRING,
          this.#part(members, 'element') ?? UNREAD,
          members.spot.at('key'),
        );
      case 'tuple':
        return this.#tuple(members, this.#parts(members, 'items'), this.#part(members, 'element'));
      case 'union':
        return this.#union(members, this.#parts(members, 'variants'));
    }
  }

  /** Go's JSON writes a slice of `byte` as base64. */
  #slice({ spot }: Members, element: Type): Type {
    const written = spot.at('element');
    const isBytes = written.value === 'byte' || written.at('type').value === 'byte';
    return isBytes ? { node: 'scalar', scalar: 'bytes' } : { node: 'list', element };
  }

  #map(key: Type, element: Type, spot: Spot): Type {
    this.scope.judgeLater(() => {
      if (!isMapKey(key)) spot.report(`a map's keys are strings or integers, not ${describeType(key)}`);
    });
    return { node: 'map', key, element };
  }

  /** With `minItems`, the last members are optional. */
  #tuple(members: Members, items: readonly Type[], element: Type | undefined): Type {
    return { ...tuple(items, element), ...(members.has('minItems') && { minItems: 0 }) };
  }

  #union(members: Members, variants: readonly Type[]): Type {
    const tag = members.at('tag');
    const exclusive = members.value('exclusive') === true || undefined;
    if (variants.length === 0) return UNREAD;
    if (!tag && !exclusive) return unionOf(variants, this.#whole);
    const union = defined<UnionType>({ node: 'union', variants, tag: tag?.text, exclusive });
    if (tag) this.scope.judgeLater(() => judgeTag(union, tag, members.spot.at('variants')));
    return union;
  }
}

function withRule(type: Type, rule: Type): Type {
  return type.node === 'all'
    ? { ...type, rules: [...type.rules, rule] }
    : { node: 'all', base: type, rules: [rule] };
}

function withNotes(type: Type, members: Members): Type {
  // PluginGen wants a name on a primitive and a pointer too, but it names nothing there.
  const { node } = type;
  const takesName = node !== 'scalar' && node !== 'any' && node !== 'nullable' && node !== 'ref';
  const name = takesName && members.text('name');
  const description = members.text('description');
  const named = name ? { ...type, name } : node === 'scalar' ? type : { ...type };
  return description ? { ...named, description } : named;
}
