// The only place where text becomes code. Whatever is put into a template is quoted, unless it is Code already.
import type { Json } from '../../model/types.ts';

class Code {
  declare readonly text: string;
  /** Keeps any other object with a `text` from passing for code. */
  declare private readonly brand: never;

  constructor(text: string) {
    this.text = text;
  }
}

export type { Code };

const IDENTIFIER = /^[A-Za-z_$][\w$]*$/;

/** Line separators are escaped too, so that a line of code is always one line. */
function quoted(text: string): string {
  if (isIdentifier(text)) return `"${text}"`;
  return JSON.stringify(text).replace(/[\u2028\u2029]/g, (char) => `\\u${char.charCodeAt(0).toString(16)}`);
}

function textOf(part: Code | Json): string {
  if (part instanceof Code) return part.text;
  if (typeof part === 'string') return quoted(part);
  if (typeof part === 'number' || typeof part === 'boolean' || part === null) return String(part);
  if (Array.isArray(part)) return `[${part.map(textOf).join(', ')}]`;
  if (typeof part !== 'object') throw new TypeError(`A ${typeof part} cannot be written as code`);
  const members = Object.entries(part).map(([key, value]) => `${propertyKey(key).text}: ${textOf(value)}`);
  return members.length === 0 ? '{}' : `{ ${members.join(', ')} }`;
}

/** A template of code. Strings and other JSON in it become literals. */
export function code(template: TemplateStringsArray, ...parts: readonly (Code | Json)[]): Code {
  let text = template[0] ?? '';
  for (let index = 0; index < parts.length; index++)
    text += textOf(parts[index] as Code | Json) + template[index + 1];
  return new Code(text);
}

export function textOfFunction(own: (...args: never[]) => unknown): Code {
  return new Code(String(own));
}

export function isIdentifier(name: string): boolean {
  return IDENTIFIER.test(name);
}

export function identifier(name: string): Code {
  if (!isIdentifier(name)) throw new TypeError(`${quoted(name)} is not an identifier`);
  return new Code(name);
}

/** The nth of the variables that nobody reads. */
export function variable(number: number): Code {
  return new Code(`v_${number}`);
}

/** A key in an object literal. Only the computed form makes `__proto__` an ordinary one. */
export function propertyKey(key: string): Code {
  if (key === '__proto__') return new Code('["__proto__"]');
  return new Code(isIdentifier(key) ? key : quoted(key));
}

export function join(parts: readonly Code[], separator: Code): Code {
  let text = parts[0]?.text ?? '';
  for (let index = 1; index < parts.length; index++) text += separator.text + (parts[index] as Code).text;
  return new Code(text);
}

/** The lines of a doc comment that no text can end early. */
export function docComment(text: string): Code[] {
  const lines = text
    .trim()
    .replaceAll('*/', '*\\/')
    .split(/\r\n|[\n\r\u2028\u2029]/);
  if (lines.length === 1) return [new Code(`/** ${lines.join('')} */`)];
  return ['/**', ...lines.map((line) => ` * ${line}`.trimEnd()), ' */'].map((line) => new Code(line));
}

export const COMMA = code`, `;
export const AND = code` && `;
export const OR = code` || `;
export const NOTHING = code``;
