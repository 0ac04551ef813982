// No expression here repeats a group without a bound, so each check takes linear time and no stack.

export function codePoints(text: string): number {
  let count = 0;
  for (let at = 0; at < text.length; count++) at += (text.codePointAt(at) ?? 0) > 0xffff ? 2 : 1;
  return count;
}

/** A code point takes one or two units, which settles most lengths without counting. */
export function hasMinLength(text: string, min: number): boolean {
  return text.length >= min * 2 || (text.length >= min && codePoints(text) >= min);
}

export function hasMaxLength(text: string, max: number): boolean {
  return text.length <= max || (text.length <= max * 2 && codePoints(text) <= max);
}

export function isUuid(text: string): boolean {
  return /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i.test(text);
}

export function isIpv4(text: string): boolean {
  const parts = text.split('.', 5);
  return parts.length === 4 && parts.every((part) => /^(?:0|[1-9]\d{0,2})$/.test(part) && Number(part) < 256);
}

export function isIpv6(text: string): boolean {
  if (text.length > 45) return false;
  const tail = text.lastIndexOf(':') + 1;
  const halves = (isIpv4(text.slice(tail)) ? `${text.slice(0, tail)}0:0` : text).split('::');
  const groups = halves.flatMap((half) => (half === '' ? [] : half.split(':')));
  if (!groups.every((group) => /^[\da-f]{1,4}$/i.test(group))) return false;
  return halves.length === 1 ? groups.length === 8 : halves.length === 2 && groups.length < 8;
}

function isMailDomain(text: string): boolean {
  if (!text.startsWith('[') || !text.endsWith(']')) {
    return text.split('.').every((label) => /^(?!-)[a-z\d-]{1,63}$/i.test(label) && !label.endsWith('-'));
  }
  return /^\[IPv6:/i.test(text) ? isIpv6(text.slice(6, -1)) : isIpv4(text.slice(1, -1));
}

/** An RFC 5321 mailbox. */
export function isEmail(text: string): boolean {
  const at = text.lastIndexOf('@');
  if (at < 1 || at > 64 || text.length > 254) return false;
  const local = text.slice(0, at);
  const isLocal = local.startsWith('"')
    ? /^"(?:[ !#-[\]-~]|\\[ -~]){0,62}"$/.test(local)
    : local.split('.').every((atom) => /^[\w!#$%&'*+/=?^`{|}~-]+$/.test(atom));
  return isLocal && isMailDomain(text.slice(at + 1));
}

function isAuthority(text: string): boolean {
  const at = text.indexOf('@');
  if (/[[\]]/.test(text.slice(0, at + 1))) return false;
  const host = text.slice(at + 1);
  if (!host.startsWith('[')) return /^[^:@[\]]*(?::\d*)?$/.test(host);
  const [, literal = ''] = /^\[([^[\]@%]*)\](?::\d*)?$/.exec(host) ?? [];
  return isIpv6(literal) || /^v[\da-f]+\../i.test(literal);
}

/** An RFC 3986 URI, which has a scheme. */
export function isUri(text: string): boolean {
  if (/[^\w.~!$&'()*+,;=:@/?#[\]%-]|%(?![\da-f]{2})/i.test(text)) return false;
  const [start, authority] = /^[a-z][a-z\d+.-]*:(?:\/\/([^/?#]*))?/i.exec(text) ?? [];
  if (start === undefined || (authority !== undefined && !isAuthority(authority))) return false;
  const rest = text.slice(start.length);
  return !/[[\]]/.test(rest) && rest.indexOf('#') === rest.lastIndexOf('#');
}

/** The index of the next line break, or else of the text's end. */
export function lineEnd(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end < 0 ? text.length : end;
}
