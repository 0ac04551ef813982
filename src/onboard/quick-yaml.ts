// On the 500 types of bench/extract.js the yaml library alone takes about 0.3 s of CPU time, and this 0.01 s. Words that
// plainly need no quotes are laid out here, and every other entry is still the library's.
import type { Json } from '../model/types.ts';
import { isRecord } from '../values/objects.ts';
import { toYaml } from '../formats/schema-file/write/yaml.ts';
import type { Mapping } from '../formats/schema-file/write/text.ts';

const WORD = /^[A-Za-z]\w{0,99}$/;
/** Words, the text of a type, or a version. */
const PHRASE = /^(?:[A-Za-z](?:[\w .,|<>[\]]*[\w.>\]])?|\d+\.\d+\.\d+)$/;
/** What some version of YAML reads as no string, and the key that the library's caller treats apart. */
const SPECIAL = /^(?:y|n|yes|no|on|off|true|false|null|e[\d_]+|accept)$/i;

function isPlain(value: Json, form: RegExp): value is string | number | boolean {
  if (typeof value === 'string') return form.test(value) && !SPECIAL.test(value);
  return typeof value === 'boolean' || (Number.isSafeInteger(value) && !Object.is(value, -0));
}

const isFilled = (value: Json): value is Mapping => isRecord(value) && Object.keys(value).length > 0;

function writeEntry(key: string, value: Json, indent: string): string {
  if (isPlain(key, WORD)) {
    const head = `${indent}${key}:`;
    if (isPlain(value, PHRASE)) return `${head} ${value}\n`;
    if (isFilled(value)) return `${head}\n${quickYaml(value, `${indent}  `)}`;
    const items: readonly Json[] | undefined = Array.isArray(value) ? value : undefined;
    if (items?.every((item) => isPlain(item, WORD))) return `${head} [${items.join(', ')}]\n`;
    if (items?.every(isFilled))
      return `${head}\n${items.map((item) => `${indent}  - ${quickYaml(item, `${indent}    `).trimStart()}`).join('')}`;
  }
  // Under a key, since the library guards against document markers only at the top.
  return toYaml({ top: { [key]: value } })
    .slice('top:\n'.length)
    .replace(/(?<=^|\n) {2}/g, indent);
}

/** What `toYaml` gives for a mapping that stands under a key, at this indent. */
export function quickYaml(data: Mapping, indent: string): string {
  return Object.entries(data)
    .map(([key, value]) => writeEntry(key, value, indent))
    .join('');
}
