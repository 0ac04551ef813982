import { code, COMMA, identifier, isIdentifier, join, type Code } from '../../../engine/compiler/code.ts';
import { pascalCase, type Names } from './names.ts';

/** An export of one of the user's modules. `from` is the specifier as the generated file must spell it. */
export interface Import {
  /** `default` for the default export. */
  readonly name: string;
  /** None for a global, such as `URL`. */
  readonly from?: string | undefined;
  /** The way on from that export, where it is a namespace. */
  readonly members?: readonly string[] | undefined;
}

/** What a module takes from the user's own. */
export class Imports {
  readonly #names: Names;
  readonly #byModule = new Map<string, Map<string, { local: Code; isValue: boolean }>>();

  constructor(names: Names) {
    this.#names = names;
  }

  /** The name to use for it. `preferred` is one that is already set aside. */
  add({ name, from, members = [] }: Import, isValue: boolean, preferred?: Code): Code {
    const start =
      from === undefined
        ? code`globalThis.${identifier(name)}`
        : this.#bind(name, from, isValue, members.length === 0 ? preferred : undefined);
    return join([start, ...members.map(identifier)], code`.`);
  }

  #bind(name: string, from: string, isValue: boolean, preferred: Code | undefined): Code {
    const ofModule = this.#byModule.get(from) ?? new Map<string, { local: Code; isValue: boolean }>();
    this.#byModule.set(from, ofModule);
    const known = ofModule.get(name);
    // Capitalised, it can be neither a keyword nor the name of a generated variable.
    const local =
      known?.local ?? preferred ?? this.#names.single(pascalCase(name).replace(/^(?![A-Z])/, 'Own'));
    ofModule.set(name, { local, isValue: isValue || known?.isValue === true });
    return local;
  }

  lines(): Code[] {
    return [...this.#byModule].map(([from, ofModule]) => {
      const hasValues = [...ofModule.values()].some(({ isValue }) => isValue);
      const parts = [...ofModule].map(([name, { local, isValue }]) => {
        const exported = isIdentifier(name) ? identifier(name) : code`${name}`;
        const binding = name === local.text ? local : code`${exported} as ${local}`;
        return hasValues && !isValue ? code`type ${binding}` : binding;
      });
      return code`import ${hasValues ? code`` : code`type `}{ ${join(parts, COMMA)} } from ${from};`;
    });
  }
}
