const NUMBER = '(?:0|[1-9]\\d*)';
const TAG = `(?:${NUMBER}|\\d*[a-zA-Z-][a-zA-Z\\d-]*)`;
/** Semver's grammar, where minor and patch may be left out. The library's `parse` would double a plugin module's bundle. */
const VERSION = `^v?(${NUMBER})(?:\\.(${NUMBER})(?:\\.(${NUMBER}))?)?(-${TAG}(?:\\.${TAG})*)?(?:\\+[a-zA-Z\\d-]+(?:\\.[a-zA-Z\\d-]+)*)?$`;
const versionPattern = /* @__PURE__ */ new RegExp(VERSION);
const KUBERNETES = /^(v?[\d.]*\d)(alpha|beta|rc)(\d*)$/;

/** `v1.2` gives `1.2.0`, and Kubernetes's `v1alpha1` gives `1.0.0-alpha.1`. Text that is not a version gives undefined. */
export function normalizeVersion(text: string): string | undefined {
  const spelled = (text.length > 256 ? '' : text.trim()).replace(
    KUBERNETES,
    (_, head: string, stage: string, count: string) => `${head}-${stage}${count && '.'}${count}`,
  );
  const [, major, minor, patch, tags = ''] = versionPattern.exec(spelled) ?? [];
  // `2027-01` is a date, not a pre-release.
  if (patch === undefined && /^-[^a-z]/i.test(tags)) return undefined;
  const numbers = [major, minor ?? '0', patch ?? '0'];
  return numbers.every((part) => Number.isSafeInteger(Number(part))) ? numbers.join('.') + tags : undefined;
}

/** A leading `@` belongs to the name, as in `@acme/tax@^1`. */
export function splitSpec(spec: string): { name: string; range: string | undefined } {
  const at = spec.indexOf('@', 1);
  return at < 0 ? { name: spec, range: undefined } : { name: spec.slice(0, at), range: spec.slice(at + 1) };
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

/** The same for all versions of a plugin that may replace each other. */
export const lineOf = ({ name, version }: { readonly name: string; readonly version: string }): string =>
  `${name.toLowerCase()}@${caretLine(version)}`;
