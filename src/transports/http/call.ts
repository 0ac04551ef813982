// POST /plugins/<spec>: the map in, the map out.
import { quote } from '../../model/issue.ts';
import type { CallResult, RegisteredMeta } from '../../plugin/types.ts';
import type { ErrorLog } from '../../remote/errors.ts';
import { jsonText } from '../../remote/json-text.ts';
import { TIMEOUT_HEADER, VERSION_HEADER } from './names.ts';
import { JSON_TYPE, malformed, problem, type Reply } from './reply.ts';

const headersOf = ({ version }: RegisteredMeta): Reply['headers'] => ({
  'content-type': JSON_TYPE,
  [VERSION_HEADER]: version,
});

export function deadlineOf(request: Request): number | undefined {
  const text = request.headers.get(TIMEOUT_HEADER);
  if (text === null) return undefined;
  if (/^\d{1,15}(\.\d+)?$/.test(text)) return Date.now() + Number(text);
  const expected = 'a number of milliseconds';
  throw malformed(
    `The header ${TIMEOUT_HEADER} takes ${expected}, not ${quote(text)}`,
    expected,
    quote(text),
  );
}

export function replyOf(result: CallResult, log: ErrorLog): Reply {
  if (!result.ok) return problem(result.error, log, result.meta && headersOf(result.meta));
  const headers = headersOf(result.meta);
  try {
    return { status: 200, headers, body: jsonText(result.meta, 'output', result.output) };
  } catch (error) {
    return problem(error, log, headers);
  }
}
