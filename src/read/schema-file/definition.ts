export type TypeDefinition = string | { readonly kind?: string; readonly fields?: unknown };
export type DefinitionValue<Definition> = Definition extends never ? never : unknown;
export type DefinitionMap<Definition> = Definition extends never ? never : unknown;
