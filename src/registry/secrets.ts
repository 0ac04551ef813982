import { messageOf, PluginError } from '../model/error.ts';
import type { Issue } from '../model/issue.ts';

/** Shorter values stand in any sentence by chance. */
const MIN_LENGTH = 4;
const MAX_VALUES = 10_000;

/** The texts and numbers within a value, an error's message, stack and cause too. No getter is run. */
function textsIn(root: unknown): string[] {
  const values = new Set([root]);
  const texts: string[] = [];
  for (const value of values) {
    if (
      typeof value === 'string' ||
      typeof value === 'number' ||
      typeof value === 'bigint' ||
      value instanceof URL
    )
      texts.push(String(value));
    else if (
      typeof value === 'object' &&
      value !== null &&
      !ArrayBuffer.isView(value) &&
      values.size < MAX_VALUES
    ) {
      const members = Array.isArray(value)
        ? value
        : Object.values(Object.getOwnPropertyDescriptors(value)).map((member) => member.value as unknown);
      for (const member of members) values.add(member);
    }
  }
  return texts;
}

/** Keeps the values of a config out of errors, also those that the plugin words itself. */
export class Secrets {
  readonly #texts: readonly string[];

  constructor(config: unknown) {
    const forms = textsIn(config).flatMap((text) => [
      text,
      JSON.stringify(text).slice(1, -1),
      /:\/\/[^/@:]*:([^/@]+)@/.exec(text)?.[1] ?? '',
    ]);
    this.#texts = [...new Set(forms)]
      .filter((text) => text.length >= MIN_LENGTH)
      .sort((a, b) => b.length - a.length);
  }

  hide(text: string): string {
    return this.#texts.reduce((rest, secret) => rest.replaceAll(secret, '[config]'), text);
  }

  /** Other issues show numbers, booleans and short words. This one names only the kind. */
  withoutValue(issue: Issue): Issue {
    const received = /^(?:an? |nothing$|null$)/.test(issue.received)
      ? issue.received
      : `a ${/^["']/.test(issue.received) ? 'string' : /^[tf]/.test(issue.received) ? 'boolean' : 'number'}`;
    const isOwnWords = ['missing', 'unknown_key', 'custom'].includes(issue.code);
    const message = isOwnWords
      ? this.hide(issue.message)
      : `expected ${issue.expected}, received ${received}`;
    return { ...issue, message, received };
  }

  /** For an issue of the plugin's output, which may be a value of its config. */
  cleanIssue(issue: Issue): Issue {
    return this.#showsAny([issue.received, issue.message]) ? this.withoutValue(issue) : issue;
  }

  #showsAny(value: unknown): boolean {
    try {
      return textsIn(value).some((text) => this.hide(text) !== text);
    } catch {
      return true;
    }
  }

  /** The error as it is, or else a copy without the secrets. Its cause then keeps only its message and stack. */
  clean(error: PluginError): PluginError {
    if (!this.#showsAny(error)) return error;
    const { message, issues, details } = error;
    let { cause } = error;
    if (this.#showsAny(cause)) {
      const stack = cause instanceof Error ? cause.stack : undefined;
      cause = Object.assign(new Error(this.hide(messageOf(cause))), stack && { stack: this.hide(stack) });
    }
    const hidden = (data: unknown): unknown => {
      if (!this.#showsAny(data)) return data;
      const hide = (_: string, value: unknown): unknown =>
        typeof value === 'object' || !this.#showsAny(value) ? value : this.hide(String(value));
      try {
        return JSON.parse(JSON.stringify(data, hide));
      } catch {
        return undefined;
      }
    };
    const rest = { issues: (hidden(issues) ?? []) as typeof issues, details: hidden(details), cause };
    return new PluginError(error.code, this.hide(message), { ...error.toJSON(), ...rest });
  }
}
