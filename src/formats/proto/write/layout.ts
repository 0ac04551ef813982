// How the values of a map lie in protobuf messages. The gRPC shell encodes and decodes by these.
import type { Json, Type } from '../../../model/types.ts';
import type { ProtoScalar } from '../descriptor.ts';

export type Form = ScalarForm | EnumForm | KnownForm | MessageForm;

export interface ScalarForm {
  readonly form: 'scalar';
  readonly wire: ProtoScalar;
  /** A 64-bit integer that the map holds as a number even where it is unsafe, so that it is refused as such. */
  readonly isNumber?: boolean;
}

export interface EnumForm {
  readonly form: 'enum';
  readonly numbers: ReadonlyMap<unknown, number>;
  /** Where zero is not among them, it means that the field is not set. */
  readonly values: ReadonlyMap<number, Json>;
}

/** Timestamp, Duration as text and as a number, Value, Struct and ListValue. */
export interface KnownForm {
  readonly form: 'timestamp' | 'duration' | 'nanoseconds' | 'value' | 'object' | 'array';
}

/** A `box` holds one value that cannot stand alone, such as a list in a list. A `union` sets one of its slots. */
export interface MessageForm {
  readonly form: 'struct' | 'tuple' | 'box' | 'union';
  readonly slots: Slot[];
  /** The undeclared members of a struct, or those after the prefix of a tuple. */
  rest?: Slot;
  /** The tag of a variant, which does not travel: the oneof says it. */
  readonly tag?: Tag;
  /** The key whose value picks a union's slot. */
  tagKey?: string;
  /** An empty box is null. */
  readonly nullable?: boolean;
  /** Refuses keys that it has no slot for. */
  strict?: boolean;
}

export interface Tag {
  readonly key: string;
  readonly value: Json;
}

/** One member of a message. */
export interface Slot {
  readonly key: string;
  readonly number: number;
  readonly form: Form;
  readonly repeated?: boolean;
  readonly mapKey?: ProtoScalar;
  /** Absent on the wire means zero or empty, rather than absent. */
  readonly implicit?: boolean;
  /** The number of the bool that tells an empty list or map from an absent one. */
  readonly emptyFlag?: number;
  /** The number of the bool that tells null from absent. */
  readonly nullFlag?: number;
  readonly oneof?: string;
  /** In a union: the variant, and the tags that lead to it. */
  readonly variant?: Type;
  readonly tags?: readonly Json[];
}
