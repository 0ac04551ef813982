// jsonc-parser could do this, but its main file fails to load once esbuild has bundled it for Node, and hosts bundle us.

const STRING_OR_COMMENT = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|\/\/.*|\/\*[^]*?(?:\*\/|$)/g;

/** JSON with spaces for its comments, which YAML would take for keys. Text that is not all JSON's tokens stays as it is. */
export function withoutJsonComments(text: string): string {
  if (!/^\s*[{/]/.test(text)) return text;
  const rest = text.replace(STRING_OR_COMMENT, '').replace(/true|false|null/g, '');
  if (/[^\s{}[\],:\d.eE+-]/.test(rest)) return text;
  return text.replace(STRING_OR_COMMENT, (part) =>
    part.startsWith('"') ? part : part.replace(/[^\n]/g, ' '),
  );
}
