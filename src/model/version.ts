import parse from 'semver/functions/parse.js';

/** `v1.2` gives `1.2.0`, and Kubernetes's `v1alpha1` gives `1.0.0-alpha.1`. Text that is no version gives undefined. */
export function normalizeVersion(text: string): string | undefined {
  const spelled = text
    .trim()
    .replace(
      /^(v?[\d.]*\d)(alpha|beta|rc)(\d*)$/,
      (_, head: string, stage: string, count: string) => `${head}-${stage}${count && '.'}${count}`,
    );
  return parse(
    spelled.replace(/^v?\d+(\.\d+)?(?=-[a-z]|$)/i, (short, minor) => short + (minor ? '.0' : '.0.0')),
  )?.version;
}

/** The part of a version that a caret range holds fixed: `1`, `0.2` or `0.0.3`. */
export function caretLine(version: string): string {
  const parts = version.split(/[.-]/, 3);
  const firstNonZero = parts.findIndex((part) => part !== '0');
  return parts.slice(0, firstNonZero < 0 ? 3 : firstNonZero + 1).join('.');
}

/** Why a plugin cannot have this name, if it cannot. */
export function nameProblem(name: string): string | undefined {
  if (name === '') return 'a name cannot be empty';
  if (name.includes('@', 1)) return 'a name cannot hold "@", which starts a version range';
  if (name !== name.trim() || /\p{Cc}/u.test(name)) {
    return 'a name cannot hold control characters, or start or end with a space';
  }
  return undefined;
}
