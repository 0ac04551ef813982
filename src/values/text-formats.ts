// The formats of JSON Schema that scalars lack. `plugbound/core` must not reach this file.
// No expression here repeats a group over text of any length, so each check takes linear time.
import { STRING } from '../model/common.ts';
import type { CustomType } from '../model/types.ts';
import { isHostName, toAsciiName } from './host-names.ts';
import { isEmail, isIpv4, isIpv6, isUri } from './strings.ts';
import { isDateTimeText } from './time.ts';
import { unicodePattern } from './unicode-pattern.ts';

/** RFC 3339, appendix A: no unit may be skipped between two others, and weeks stand alone. */
function isDuration(text: string): boolean {
  const units = text.replace(/\d+/g, '0');
  return /^P(?:0W|(?!$)(?:0Y(?:0M(?:0D)?)?|0M(?:0D)?|0D)?(?:T(?:0H(?:0M(?:0S)?)?|0M(?:0S)?|0S))?)$/.test(
    units,
  );
}

function isUriReference(text: string): boolean {
  return isUri(/^[^:/?#]*:/.test(text) ? text : `a:${text}`);
}

/** RFC 3987 allows characters past ASCII wherever a URI may have an escape, and private ones in the query. */
function iriAsUri(text: string): string {
  return text
    .replace(
      /^([^?#]*)(\?[^#]*)/,
      (_, start: string, query: string) => start + query.replace(/\p{Co}/gu, '%00'),
    )
    .replace(/[^\p{ASCII}\p{Cc}\p{Co}\p{Cs}\p{Noncharacter_Code_Point}\ufff0-\ufffd]/gu, '%00');
}

function isVariable(text: string): boolean {
  return /^[\w%][\w%.]*(?<!\.)(?::[1-9]\d{0,3}|\*)?$/.test(text) && !text.includes('..');
}

/** RFC 6570. */
function isUriTemplate(text: string): boolean {
  const literals = text.replace(/\{[+#./;?&=,!@|]?([^{}]*)\}/g, (whole, variables: string) =>
    variables.split(',').every(isVariable) ? '' : whole,
  );
  return !/[\p{Cc}\p{Cs} "<>\\^`{|}]/u.test(literals) && !/%(?![\da-f]{2})/i.test(text);
}

function isJsonPointer(text: string): boolean {
  return (text === '' || text.startsWith('/')) && !/~(?![01])/.test(text);
}

function isRelativeJsonPointer(text: string): boolean {
  const rest = text.replace(/^(?:0|[1-9]\d*)/, '');
  return rest !== text && (rest === '#' || isJsonPointer(rest));
}

/** RFC 6531. */
function isIdnEmail(text: string): boolean {
  const at = text.lastIndexOf('@') + 1;
  const local = text.slice(0, at).replace(/[^\p{ASCII}\p{Cs}]/gu, 'a');
  return isEmail(local + toAsciiName(text.slice(at).normalize()));
}

const FORMATS: Readonly<Record<string, readonly [words: string, fits: (text: string) => boolean]>> = {
  time: ['an RFC 3339 time such as 09:30:00Z', (text) => isDateTimeText(`2000-01-01T${text}`)],
  duration: ['an ISO 8601 duration such as P1DT2H', isDuration],
  hostname: ['a host name', isHostName],
  'idn-hostname': ['a host name', (text) => isHostName(toAsciiName(text))],
  'idn-email': ['an email address', isIdnEmail],
  ipv4: ['an IPv4 address', isIpv4],
  ipv6: ['an IPv6 address', isIpv6],
  'uri-reference': ['a URI or a relative reference', isUriReference],
  iri: ['an IRI', (text) => isUri(iriAsUri(text))],
  'iri-reference': ['an IRI or a relative reference', (text) => isUriReference(iriAsUri(text))],
  'uri-template': ['a URI template', isUriTemplate],
  'json-pointer': ['a JSON Pointer', isJsonPointer],
  'relative-json-pointer': ['a relative JSON Pointer', isRelativeJsonPointer],
  regex: ['a regular expression', (text) => unicodePattern(text) !== undefined],
};

interface TextFormat {
  readonly fromMap: (text: unknown) => unknown;
}

/** Made once, since a stack costs more than a check. The name of the rule says all, so it has no message. */
const MALFORMED = /* @__PURE__ */ new TypeError('');

const made = new Map<string, TextFormat>();

export const isTextFormat = (format: string): boolean => Object.hasOwn(FORMATS, format);

/** The function of a custom node that holds a string to a format: the same each time, for the diff. */
export function textFormat(format: string): TextFormat {
  let known = made.get(format);
  if (known) return known;
  const fits = isTextFormat(format) ? FORMATS[format]?.[1] : undefined;
  if (!fits) throw new TypeError(`This release of plugbound has no format "${format}"`);
  const fromMap = (text: unknown): unknown => {
    if (fits(text as string)) return text;
    throw MALFORMED;
  };
  made.set(format, (known = { fromMap }));
  return known;
}

/** A rule for strings. */
export function formatRule(format: string): CustomType {
  const name = FORMATS[format]?.[0] ?? format;
  return { node: 'custom', name, base: STRING, annotations: { format }, ...textFormat(format) };
}

/** The format that a custom node stands for, if it is one of these. */
export function formatOf({ annotations, fromMap }: CustomType): string | undefined {
  const format = annotations?.format;
  return typeof format === 'string' && fromMap && made.get(format)?.fromMap === fromMap ? format : undefined;
}
