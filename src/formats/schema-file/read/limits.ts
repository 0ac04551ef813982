export const MAX_TEXT_LENGTH = 5 * 1024 * 1024;
/** Words and punctuation. The YAML parser needs about 100 bytes for each. */
export const MAX_TOKENS = 1_000_000;
/** Levels of mappings and lists, of type text, of `extends`, and of names that stand for other names. */
export const MAX_NESTING = 200;
/** What aliases and shared objects may repeat, in characters. */
export const MAX_REPEATED = 1_000_000;
/** Fields copied by `extends`, in one schema. */
export const MAX_INHERITED = 200_000;
/** Values that one default may grow to, as the defaults within it are filled in. */
export const MAX_DEFAULT_SIZE = 100_000;
export const MAX_ISSUES = 500;
