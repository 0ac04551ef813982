// Host names as RFC 1123 has them, and in other scripts as IDNA 2008 does (RFC 5890 to 5893).

const MAX_NAME = 253;
const ASCII_LABEL = /^(?!-)[a-z\d-]{1,63}(?<!-)$/i;

/** RFC 5892: letters, digits and marks that case folding leaves alone, and the exceptions that it lists. */
const PERMITTED =
  /^(?:(?![\p{Changes_When_NFKC_Casefolded}\u0640\u07fa\u3031-\u3035\u303b\u1100-\u11ff]|\u302e|\u302f)[\p{Ll}\p{Lo}\p{Lm}\p{Nd}\p{Mn}\p{Mc}]|[-ßς\u06fd\u06fe\u0f0b\u3007\u00b7\u0375\u05f3\u05f4\u30fb]|\u200c|\u200d)+$/u;

/** Hyphens and marks in the wrong place, and the signs that need certain neighbours. */
const MISPLACED =
  /^-|-$|^..--|^\p{M}|(?<!l)\u00b7|\u00b7(?!l)|\u0375(?!\p{sc=Greek})|(?<!\p{sc=Hebrew})[\u05f3\u05f4]|[\u0660-\u0669].*[\u06f0-\u06f9]|[\u06f0-\u06f9].*[\u0660-\u0669]/u;

const JAPANESE = /[\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Han}]/u;

/** The `xn--` spelling of a label in another script, if it is a valid one. `URL` checks joiners and direction. */
function encodeLabel(label: string): string | undefined {
  if (!PERMITTED.test(label) || MISPLACED.test(label) || label !== label.normalize()) return undefined;
  if (label.includes('\u30fb') && !JAPANESE.test(label)) return undefined;
  try {
    return new URL(`http://${label}`).hostname;
  } catch {
    return undefined;
  }
}

/** Punycode (RFC 3492), in lower case and without its `xn--`. Malformed text gives a label that encodes otherwise. */
function decodeLabel(text: string): string {
  const split = text.lastIndexOf('-');
  const points = Array.from(text.slice(0, Math.max(split, 0)), (letter) => letter.charCodeAt(0));
  let [point, place, bias] = [128, 0, 72];
  for (let at = split + 1; at < text.length; place++) {
    const [before, isFirst] = [place, at === split + 1];
    for (let weight = 1, step = 36; at < text.length; step += 36) {
      const digit = (parseInt(text.charAt(at++), 36) + 26) % 36;
      const threshold = Math.min(Math.max(step - bias, 1), 26);
      place += digit * weight;
      if (digit < threshold) break;
      weight *= 36 - threshold;
    }
    const size = points.length + 1;
    let delta = Math.floor((place - before) / (isFirst ? 700 : 2));
    delta += Math.floor(delta / size);
    for (bias = 0; delta > 455; bias += 36) delta = Math.floor(delta / 35);
    bias += Math.floor((36 * delta) / (delta + 38));
    point += Math.floor(place / size);
    if (point > 0x10ffff) return '';
    points.splice((place %= size), 0, point);
  }
  return String.fromCodePoint(...points);
}

function isLabel(label: string): boolean {
  if (!ASCII_LABEL.test(label)) return false;
  const lower = label.toLowerCase();
  return !lower.startsWith('xn--') || encodeLabel(decodeLabel(lower.slice(4))) === lower;
}

export function isHostName(text: string): boolean {
  return text.length <= MAX_NAME && text.split('.').every(isLabel);
}

/** A name with its labels in other scripts spelled in ASCII. An invalid one is left empty. */
export function toAsciiName(text: string): string {
  if (text.length > MAX_NAME * 2) return '';
  const spell = (label: string): string => (/\P{ASCII}/u.test(label) ? (encodeLabel(label) ?? '') : label);
  return text
    .split(/[.\u3002\uff0e\uff61]/)
    .map(spell)
    .join('.');
}
