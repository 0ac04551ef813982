import type { Path } from '../../../model/issue.ts';
import type { Json } from '../../../model/types.ts';
import { getOwn, isObject } from '../../../values/objects.ts';

/** The `$id` of a schema that is a document of its own, against which the references inside it resolve. */
function resourceId(schema: unknown): string | undefined {
  const id = isObject(schema) ? getOwn(schema, '$id') : undefined;
  return typeof id === 'string' && !id.startsWith('#') ? id.replace(/#$/, '') : undefined;
}

function stepsOf(fragment: string): string[] | undefined {
  try {
    const [start, ...steps] = decodeURIComponent(fragment).split('/');
    return start === '' ? steps.map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~')) : undefined;
  } catch {
    return undefined;
  }
}

function memberAt(value: unknown, step: string | number): Json | undefined {
  return typeof value === 'object' && value !== null && (!Array.isArray(value) || typeof step === 'number')
    ? (getOwn(value as Record<string, Json>, String(step)) as Json | undefined)
    : undefined;
}

/** The path of the innermost document that holds this place. */
function basePath(root: Json, place: Path): Path {
  let length = 0;
  let value: Json | undefined = root;
  for (const [index, step] of place.entries()) {
    value = memberAt(value, step);
    if (resourceId(value) !== undefined) length = index + 1;
  }
  return place.slice(0, length);
}

/** What the `$ref` of the schema at `place` points to, or why it cannot be followed. */
export function follow(root: Json, place: Path, ref: string): { schema: Json; path: Path } | string {
  const path = [...basePath(root, place)];
  let schema = path.reduce<Json | undefined>(memberAt, root);
  const hash = ref.includes('#') ? ref.indexOf('#') : ref.length;
  const address = ref.slice(0, hash);
  if (address !== '' && address !== resourceId(schema))
    return 'is in another document: only local references are read';
  const steps = stepsOf(ref.slice(hash + 1));
  if (!steps) return 'is no JSON Pointer, such as "#/$defs/name": $anchor is not supported';
  for (const text of steps) {
    const step = Array.isArray(schema) && /^(?:0|[1-9]\d*)$/.test(text) ? Number(text) : text;
    schema = memberAt(schema, step);
    path.push(step);
  }
  return schema === undefined ? 'points to nothing' : { schema, path };
}
