import { deref } from '../model/graph.ts';
import type { RefType, Type } from '../model/types.ts';

/** Gives types as callers see them, where a class is the text or data that it crosses as. Sharing is kept. */
export function mapViewer(): (type: Type) => Type {
  const views = new Map<Type, Type>();
  function view(type: Type): Type {
    let seen = views.get(type);
    if (!seen) views.set(type, (seen = build(type)));
    return seen;
  }
  function build(type: Type): Type {
    switch (type.node) {
      case 'custom':
        return {
          ...view(type.base),
          ...(type.description !== undefined && { description: type.description }),
        };
      case 'ref':
        return { ...type, resolve: () => view(type.resolve()) } satisfies RefType;
      case 'nullable':
      case 'map':
        return { ...type, element: view(type.element) };
      case 'list':
        return {
          ...type,
          element: view(type.element),
          ...(type.prefix && { prefix: type.prefix.map(view) }),
        };
      case 'union':
        return { ...type, variants: type.variants.map(view) };
      case 'all':
        return { ...type, base: view(type.base) };
      case 'struct': {
        const fields = type.fields.map((field) => ({ ...field, type: view(field.type) }));
        return { ...type, fields, ...(type.rest && { rest: view(type.rest) }) };
      }
      default:
        return type;
    }
  }
  return view;
}

/** The type as a node of its own, so that a module gives it its own functions even where it is only another's alias. */
export const ownRoot = (type: Type): Type => ({ ...deref(type) });
