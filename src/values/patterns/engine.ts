// What runs a `pattern`, in a bundle. Under Node the package loads node/patterns.ts in place of this file.

export interface Matcher {
  test(text: string): boolean;
}

/** Whether a pattern that can backtrack goes to a linear engine. */
export const HAS_LINEAR_ENGINE: boolean = false;

export const compilePattern = (pattern: string): Matcher => new RegExp(pattern, 'u');

/** For a pattern from a source that is not trusted: it runs in linear time, or is refused. */
export const compileUntrusted: (pattern: string) => Matcher = () => {
  throw new Error('An untrusted pattern needs the linear engine, which only Node loads');
};
