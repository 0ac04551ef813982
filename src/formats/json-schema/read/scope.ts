import { splitAddress } from './addresses.ts';
import type { Place, Resource } from './documents.ts';

/**
 * The dynamic anchors on the way to a schema, the outermost of each name. A schema is read once for each scope that
 * it is reached in, so the engines meet only plain references.
 */
export class Scope {
  readonly #anchors: ReadonlyMap<string, Place>;
  readonly #inner = new Map<Resource, Scope>();

  constructor(anchors: ReadonlyMap<string, Place> = new Map()) {
    this.#anchors = anchors;
  }

  enter(resource: Resource, spend: (values: number) => void): Scope {
    if (resource.dynamicAnchors.size === 0) return this;
    let scope = this.#inner.get(resource);
    if (!scope) {
      const anchors = new Map([...resource.dynamicAnchors, ...this.#anchors]);
      spend(anchors.size);
      this.#inner.set(resource, (scope = anchors.size > this.#anchors.size ? new Scope(anchors) : this));
    }
    return scope;
  }

  /** Where a dynamic reference leads. It is a plain one unless it `found` a dynamic anchor of its name. */
  redirect(ref: string, found: Place): Place {
    const [, name] = splitAddress(ref);
    return (found.resource.dynamicAnchors.get(name) === found && this.#anchors.get(name)) || found;
  }
}
