// In revision 2026-07-28 a tool may have arguments repeated in HTTP headers. One that asks for it wrongly must not be called.
import type { JsonSchema } from '../../../formats/json-schema/write/keywords.ts';
import { quote } from '../../../model/issue.ts';
import { mapSchemas } from '../../../remote/json-schemas.ts';
import { isObject, type Members } from '../../../values/objects.ts';
import { HEADER_KEYWORD } from '../protocol.ts';

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

function propertiesOf({ properties }: Members): Members[] {
  const own = Object.values(isObject(properties) ? properties : {}).filter(isObject);
  return own.flatMap((property) => [property, ...propertiesOf(property)]);
}

export function headerProblem(schema: Members): string | undefined {
  const marked = propertiesOf(schema).filter((property) => HEADER_KEYWORD in property);
  let marks = 0;
  mapSchemas(schema as JsonSchema, (part) => (HEADER_KEYWORD in part && marks++, part));
  if (marks > marked.length) return `It has ${HEADER_KEYWORD} on something other than a property`;
  const taken = new Set<string>();
  for (const { [HEADER_KEYWORD]: name, type } of marked) {
    if (typeof name !== 'string' || !HEADER_NAME.test(name))
      return `Its ${HEADER_KEYWORD} is not a header name`;
    if (type !== 'string' && type !== 'integer' && type !== 'boolean')
      return `Its header ${quote(name)} is on a property that is not a string, an integer or a boolean`;
    if (taken.size === taken.add(name.toLowerCase()).size) return `It has the header ${quote(name)} twice`;
  }
  return undefined;
}
