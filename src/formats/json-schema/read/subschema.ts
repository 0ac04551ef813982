import type { Path } from '../../../model/issue.ts';
import type { Field, Json, Type } from '../../../model/types.ts';
import type { Keywords } from './keywords.ts';

/** A schema that can be used from several places: one object for each schema and dynamic scope. */
export interface Target {
  /** A reference to its type, which is read later. */
  refer(): Type;
  /** Undefined for a boolean. */
  open(): Subschema | undefined;
}

/** One schema object, with the means to read the schemas inside it. */
export interface Subschema {
  readonly keywords: Keywords;
  /** What its references point to. */
  readonly referred: readonly Target[];
  /** Whether its objects drop the keys that they do not declare, which no keyword can say. */
  readonly strips: boolean;
  /** Whether the items that match `contains` count as evaluated, as they do since 2020-12. */
  readonly containsEvaluates: boolean;
  /** Reads the schema at these steps from here. The type need only be right for values of `kinds`. */
  read(schema: Json, steps: Path, kinds?: number): Type;
  target(schema: Json, steps: Path): Target;
  offerDefault(field: Field, value: Json): void;
  /** Counts work against the limit on a document's size. */
  spend(values: number): void;
}

/** Leaves out what is undefined, so that equal types are equal as data. */
export function compact<Node extends object>(node: Node): Node {
  const present: Partial<Node> = {};
  for (const key of Object.keys(node) as (keyof Node)[])
    if (node[key] !== undefined) present[key] = node[key];
  return present as Node;
}
