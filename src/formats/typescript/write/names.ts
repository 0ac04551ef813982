import * as helpers from '../../../engine/helpers.ts';
import { identifier, type Code } from '../../../engine/compiler/code.ts';

/** The globals and imports that generated code relies on, which no declaration may hide. */
const RESERVED = [
  ...['Array', 'Date', 'Number', 'Object', 'Record', 'RegExp', 'Set', 'Symbol', 'Uint8Array', 'TypeOf'],
  ...['finishFromMap', 'finishToMap', 'importedInvalid', 'precompiled', 'textClass', 'textFormat'],
  'guardedPattern',
  ...['builtIn', 'dataClass'],
  ...Object.keys(helpers),
];

/** `page_size` gives `PageSize`. Accents are dropped, and other letters beyond ASCII left out. */
export function pascalCase(text: string): string {
  const words =
    text
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .match(/[A-Za-z\d]+/g) ?? [];
  return words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('');
}

/** `HTTPRequest` gives `httpRequest`. */
export function lowerFirst(name: string): string {
  return name.replace(/^[A-Z]+?(?=[A-Z][a-z]|[^A-Z]|$)/, (capitals) => capitals.toLowerCase());
}

/** Everything that a module calls one type. */
export interface Family {
  readonly stem: string;
  readonly value: Code;
  readonly map: Code;
  readonly model: Code;
  readonly fromMap: Code;
  readonly toMap: Code;
  readonly read: Code;
  readonly write: Code;
}

const spellings = (stem: string): string[] => [
  stem,
  `${stem}Map`,
  ...['Type', 'FromMap', 'ToMap'].map((suffix) => lowerFirst(stem) + suffix),
  `tryRead${stem}`,
  `tryWrite${stem}`,
];

/** The top-level names of one module. A name that is taken gets a number. */
export class Names {
  readonly #taken = new Set(RESERVED);
  readonly #lastNumber = new Map<string, number>();

  #free(wanted: string, spell: (stem: string) => string[]): string {
    let stem = wanted;
    while (spell(stem).some((name) => this.#taken.has(name))) {
      const number = (this.#lastNumber.get(wanted) ?? 1) + 1;
      this.#lastNumber.set(wanted, number);
      stem = `${wanted}${number}`;
    }
    for (const name of spell(stem)) this.#taken.add(name);
    return stem;
  }

  /** `wanted` must be an identifier. */
  single(wanted: string): Code {
    return identifier(this.#free(wanted, (stem) => [stem]));
  }

  family(hint: string): Family {
    const stem = this.#free(pascalCase(hint).replace(/^(?![A-Z])/, 'Type'), spellings);
    const [value, map, model, fromMap, toMap, read, write] = spellings(stem).map(identifier);
    return { stem, value, map, model, fromMap, toMap, read, write } as Family;
  }
}
