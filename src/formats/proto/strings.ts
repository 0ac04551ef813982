export function printString(text: string): string {
  const escape = (character: string): string =>
    /["\\]/.test(character)
      ? `\\${character}`
      : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `"${text.replace(/["\\\p{Cc}\u2028\u2029\ufeff]/gu, escape)}"`;
}
