import { childrenOf, convertingParts, deref, reachable } from '../../../model/graph.ts';
import type { Type } from '../../../model/types.ts';
import { pascalCase, type Family, type Names } from './names.ts';

/** Long enough to tell nested structs apart; without a bound, names would grow with the depth. */
const MAX_HINT = 60;

function hintsFor(type: Type, hint: string): [Type, string][] {
  switch (type.node) {
    case 'struct':
      return [
        ...type.fields.map((field): [Type, string] => [field.type, hint + pascalCase(field.name)]),
        ...(type.rest ? [[type.rest, `${hint}Member`] satisfies [Type, string]] : []),
      ];
    case 'ref':
      return [[type.resolve(), type.name]];
    case 'list':
    case 'map':
      return childrenOf(type).map((child) => [child, `${hint}Item`]);
    case 'union':
      return type.variants.map((variant, index) => [variant, `${hint}Variant${index + 1}`]);
    default:
      return childrenOf(type).map((child) => [child, hint]);
  }
}

/** Decides which types a module declares by name: the roots, structs, and whatever is referred to or shared. */
export class Outline {
  readonly families = new Map<Type, Family>();
  /** The types that shape values, as opposed to those that only judge them. */
  readonly visible: ReadonlySet<Type>;

  constructor(roots: readonly { readonly name: string; readonly type: Type }[], names: Names) {
    const hints = new Map<Type, string>();
    for (const { name, type } of roots) {
      if (hints.has(deref(type))) continue;
      hints.set(deref(type), name);
      this.families.set(deref(type), names.family(name));
    }
    this.visible = reachable(hints.keys(), convertingParts);

    const needsName = new Set<Type>();
    for (const [type, inherited] of hints) {
      const hint = this.families.get(type)?.stem ?? ((type.node === 'struct' && type.name) || inherited);
      if (type.node === 'struct') needsName.add(type);
      if (type.node === 'ref') needsName.add(type.resolve());
      hints.set(type, hint);
      for (const [child, childHint] of hintsFor(type, hint)) {
        if (!hints.has(child)) hints.set(child, childHint.slice(-MAX_HINT));
        else if (child.node !== 'ref' && childrenOf(child).length > 0) needsName.add(child);
      }
    }
    // Visible types choose first, so that a rule never takes the name that a user looks for.
    const inOrder = [...hints].sort(([a], [b]) => Number(this.visible.has(b)) - Number(this.visible.has(a)));
    for (const [type, hint] of inOrder) {
      if (needsName.has(type) && !this.families.has(type)) this.families.set(type, names.family(hint));
    }
  }
}
