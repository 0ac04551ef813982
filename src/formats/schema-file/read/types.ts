// A type as a schema file writes it, to the model.
import { ANY, STRING } from '../../../model/common.ts';
import type { BadCycle } from '../../../model/cycles.ts';
import { describeType } from '../../../model/describe.ts';
import { PluginError } from '../../../model/error.ts';
import { childrenOf, reachable } from '../../../model/graph.ts';
import { quote, shorten } from '../../../model/issue.ts';
import { didYouMean } from '../../../model/suggest.ts';
import type { RefType, Type, UnionType } from '../../../model/types.ts';
import { BUILT_IN_TYPES, typeNameProblem } from '../words.ts';
import { withConstraints } from './constraints.ts';
import { Drafts, UNREAD } from './drafts.ts';
import { isMapKey, judgeTag, kindOf } from './kinds.ts';
import { checkMembers, defined, textOf, type Members } from './members.ts';
import { FORMATS } from './shapes.ts';
import type { Spot } from './spot.ts';
import { StructReader } from './structs.ts';
import { nullable, readTypeText, tuple, TypeTextError, unionOf } from './type-text.ts';

/** The other language that a schema file can hold. Both functions throw a `PluginError`. */
export interface TonyReaders {
  readonly pattern: (
    text: string,
    place: { file?: string; line?: number; column?: number; margin?: number },
  ) => Type;
  /** Absent where there are no files. */
  readonly file?: (path: string) => Type;
}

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
  ['json.RawMessage', 'any'],
]);

/** For each `types` mapping, the names that input and output lead to. `extends` leaves no other trace of that. */
export const namesInUse = new WeakMap<object, ReadonlySet<string>>();

/** Reads the types of one document. They are usable only after `complete`. */
export class TypeReader {
  readonly #tony: TonyReaders;
  readonly #drafts = new Drafts();
  readonly #structs = new StructReader(this.#drafts, (spot) => this.read(spot));
  readonly #named = new Map<string, { spot: Spot; ref: RefType; slot: { target: Type } }>();
  /** An aliased mapping is read once. */
  readonly #known = new Map<unknown, Type>();

  constructor(tony: TonyReaders) {
    this.#tony = tony;
  }

  /** Reads the `types` mapping, whose names all other types may then use. */
  define(types: Spot): void {
    for (const name of Object.keys(types.value as object)) {
      const spot = types.at(name);
      const problem = typeNameProblem(name);
      if (problem !== undefined) spot.reportKey(problem);
      this.#named.set(name, { spot, ...lateRef(name) });
    }
    for (const [name, { spot, slot }] of this.#named) {
      slot.target = this.#drafts.derive(this.read(spot), (type) =>
        type.node === 'ref' ? type : { ...type, name },
      );
    }
  }

  /** Finishes and judges all that was read, and gives the named types. */
  complete(roots: readonly Type[], root: Spot): Record<string, Type> {
    const refs = [...this.#named.values()].map(({ ref }) => ref);
    const drafted = reachable(roots, (type) => [...childrenOf(type), ...this.#structs.parentsOf(type)]);
    const used = new Set(refs.filter((ref) => drafted.has(ref)).map(({ name }) => name));
    this.#drafts.complete([...refs, ...roots], root, (cycle) => this.#cut(cycle, root));
    const types = Object.fromEntries(refs.map((ref) => [ref.name, ref.resolve()]));
    namesInUse.set(types, used);
    return types;
  }

  read(spot: Spot): Type {
    const { value } = spot;
    if (value === null && spot.origin?.spelling !== '') return this.#fromText('null', spot);
    if (['string', 'number', 'boolean'].includes(typeof value)) return this.#fromText(spot.text, spot);
    // Unquoted, `[string, int]` is a YAML list.
    if (Array.isArray(value) && value.length > 1) return tuple(spot.items.map((item) => this.read(item)));
    if (Array.isArray(value) && value.length === 1) {
      const member = typeof value[0] === 'string' ? shorten(value[0]) : 'T';
      spot.report(`a list is written "${member}[]", and a tuple of one "[${member}]", in quotes`, 'a type');
      return UNREAD;
    }
    const type = this.#known.get(value) ?? this.#fromMapping(spot);
    if (type !== UNREAD) this.#known.set(value, type);
    return type;
  }

  #cut({ refs, message }: BadCycle, root: Spot): void {
    const named = refs.map((ref) => this.#named.get(ref.name)).find((entry, at) => entry?.ref === refs[at]);
    (named?.spot ?? root).reportKey(message);
    if (named === undefined) throw root.source.error();
    named.slot.target = UNREAD;
  }

  #fromText(text: string, spot: Spot): Type {
    if (/\.tony$/i.test(text)) return this.#fromTony(spot, this.#tony.file);
    try {
      return readTypeText(text, {
        named: (name) => BUILT_IN_TYPES.get(name) ?? this.#named.get(name)?.ref ?? this.#unknown(name, spot),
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
    const own = didYouMean(name, this.#named.keys());
    const format = FORMATS.some((each) => each === name) && `; write a string with "format: ${name}"`;
    const hint =
      own || format || (ours ? `; did you mean "${ours}"?` : didYouMean(name, BUILT_IN_TYPES.keys()));
    spot.report(`unknown type ${quote(name)}${hint}`, 'a built-in type, or a name under "types"');
    return UNREAD;
  }

  #fromTony(spot: Spot, read: ((text: string) => Type) | undefined): Type {
    try {
      if (read) return read(spot.text);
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
    const members = checkMembers(spot, 'type');
    if (members === undefined) return UNREAD;
    const limited = withConstraints(this.#ofKind(members), members, this.#drafts);
    const accept = members.valid.get('accept');
    const place = { file: spot.source.file, ...accept?.position, margin: accept?.origin?.margin };
    const rule = accept && this.#fromTony(accept, (text) => this.#tony.pattern(text, place));
    return this.#drafts.derive(limited, (base) => withNotes(rule ? withRule(base, rule) : base, members));
  }

  #ofKind(members: Members): Type {
    const part = (key: string): Type | undefined => {
      const spot = members.valid.get(key);
      return spot && this.read(spot);
    };
    const parts = (key: string): Type[] => members.valid.get(key)?.items.map((spot) => this.read(spot)) ?? [];
    const { kind, isSound } = kindOf(members);
    const type = ((): Type => {
      switch (kind) {
        case 'struct':
          return this.#structs.read(members);
        case 'primitive':
          return part('type') ?? ANY;
        case 'slice':
          return this.#slice(members, part('element') ?? UNREAD);
        case 'pointer':
          return nullable(part('element') ?? UNREAD);
        case 'map':
          return this.#map(part('key') ?? STRING, part('element') ?? UNREAD, members.spot.at('key'));
        case 'tuple':
          return this.#tuple(members, parts('items'), part('element'));
        case 'union':
          return this.#union(members, parts('variants'));
      }
    })();
    // The parts of an unsound type are still searched for loops, before anything follows their names.
    return isSound ? type : this.#drafts.derive(type, () => UNREAD);
  }

  /** Go's JSON writes a slice of `byte` as base64. */
  #slice({ spot }: Members, element: Type): Type {
    const isBytes = [spot.at('element'), spot.at('element', 'type')].some(({ value }) => value === 'byte');
    return isBytes ? { node: 'scalar', scalar: 'bytes' } : { node: 'list', element };
  }

  #map(key: Type, element: Type, spot: Spot): Type {
    this.#drafts.judgeLater(() => {
      if (!isMapKey(key)) spot.report(`a map's keys are strings or integers, not ${describeType(key)}`);
    });
    return { node: 'map', key, element };
  }

  /** With `minItems`, the last members are optional. */
  #tuple({ valid }: Members, items: readonly Type[], element: Type | undefined): Type {
    return { ...tuple(items, element), ...(valid.has('minItems') && { minItems: 0 }) };
  }

  #union(members: Members, variants: readonly Type[]): Type {
    const tag = members.valid.get('tag');
    const exclusive = members.valid.get('exclusive')?.value === true || undefined;
    if (variants.length === 0) return UNREAD;
    if (!tag && !exclusive) return unionOf(variants);
    const union = defined<UnionType>({ node: 'union', variants, tag: tag?.text, exclusive });
    if (tag) this.#drafts.judgeLater(() => judgeTag(union, tag, members.spot.at('variants')));
    return union;
  }
}

/** Made apart from the reader, so that a finished type does not keep the document alive. */
function lateRef(name: string): { ref: RefType; slot: { target: Type } } {
  const slot = { target: UNREAD };
  return { slot, ref: { node: 'ref', name, resolve: () => slot.target } };
}

function withRule(type: Type, rule: Type): Type {
  return type.node === 'all'
    ? { ...type, rules: [...type.rules, rule] }
    : { node: 'all', base: type, rules: [rule] };
}

function withNotes(type: Type, members: Members): Type {
  // PluginGen wants a name on a primitive and a pointer too, but it names nothing there.
  const takesName = !['scalar', 'any', 'nullable', 'ref'].includes(type.node);
  const name = takesName ? textOf(members, 'name') : undefined;
  return { ...type, ...defined({ name, description: textOf(members, 'description') }) } as Type;
}
