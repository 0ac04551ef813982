// `${NAME}` and `${NAME:-default}`, read from the environment once the YAML has been parsed.
import type { Spot } from '../../formats/schema-file/read/spot.ts';

const REFERENCE = /\$\$\{|\$\{(?:([A-Za-z_]\w*)(?::-((?:(?!\$\{)[^}])*))?\})?/g;

const WITHOUT_BRACES = /(?<!\S)\$([A-Z_][A-Z\d_]*)(?!\S)/;

export const usesVariables = (text: string): boolean => /(?<!\$)\$\{/.test(text);

/** Expands the texts of one entry, and keeps what must not be shown. */
export class Variables {
  /** What the environment gave. */
  readonly values = new Set<string>();
  /** The entry's own texts that may be secrets. */
  readonly secrets = new Set<string>();
  readonly unset: { readonly name: string; readonly spot: Spot }[] = [];
  /** Texts that hold `$NAME`, which stays as it is, for a variable that is set. */
  readonly unbraced: Spot[] = [];

  expand(spot: Spot): string {
    return spot.text.replace(REFERENCE, (match, name: string | undefined, otherwise: string | undefined) => {
      if (match === '$${') return '${';
      if (name === undefined) {
        spot.report('expected ${NAME} or ${NAME:-default}; write $${ for those two characters themselves');
        return match;
      }
      const value = Object.hasOwn(process.env, name) ? process.env[name] : undefined;
      if (value) this.values.add(value);
      if (value === undefined && otherwise === undefined) this.unset.push({ name, spot });
      return value || (otherwise ?? '');
    });
  }

  /** Where to find code is not secret, and errors are of no use without it. */
  expandPath(spot: Spot): string {
    const apart = new Variables();
    const text = apart.expand(spot);
    this.unset.push(...apart.unset);
    return text;
  }

  expandSecret(spot: Spot): string {
    const text = this.expand(spot);
    this.secrets.add(text);
    const [, name] = WITHOUT_BRACES.exec(spot.text) ?? [];
    if (name && Object.hasOwn(process.env, name)) this.unbraced.push(spot);
    return text;
  }
}
