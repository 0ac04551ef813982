import { messageOf } from '../../model/error.ts';
import { unreadable, type DataRecord } from './record.ts';
import { yamlRecords } from './yaml.ts';

/** Past this, finding an issue's line would cost more than the check. */
const MAX_LOCATED_LENGTH = 1_000_000;

function complaintAbout(text: string): string {
  try {
    JSON.parse(text);
    return '';
  } catch (error) {
    return messageOf(error);
  }
}

/** V8 gives no position for an unexpected token, so look for the shortest start of the text that has one. */
function offsetOf(complaint: string, text: string): number {
  const [, position] = / at position (\d+)/.exec(complaint) ?? [];
  if (position !== undefined) return Number(position);
  let [fine, broken] = [0, text.length];
  if (complaint.startsWith('Unexpected end')) return broken;
  while (broken - fine > 1) {
    const middle = (fine + broken) >>> 1;
    if (complaintAbout(text.slice(0, middle)).startsWith('Unexpected token')) broken = middle;
    else fine = middle;
  }
  return fine;
}

/** `line` is given for one line of a JSON Lines file. */
export function jsonRecord(text: string, file: string, line?: number): DataRecord {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const before = text.slice(0, offsetOf(messageOf(error), text));
    const position = {
      line: line ?? before.split('\n').length,
      column: before.length - before.lastIndexOf('\n'),
    };
    // The rest of V8's message quotes the data.
    const [cause] = messageOf(error).split(/(?: in JSON)? at position|, (?:\.\.\.)?"/);
    return unreadable(file, `this is not valid JSON: ${cause}`, position);
  }
  if (line !== undefined) return { value, locate: () => ({ line }) };
  let asYaml: DataRecord[] | undefined;
  const locate: DataRecord['locate'] = (path) => (asYaml ??= yamlRecords(text, file))[0]?.locate?.(path);
  return text.length > MAX_LOCATED_LENGTH ? { value } : { value, locate };
}

/** A bad line spoils no other. */
export function* jsonLineRecords(text: string, file: string): Generator<DataRecord> {
  let line = 0;
  for (const [, content = ''] of text.matchAll(/([^\r\n]*)(?:\r\n?|\n|$)/g)) {
    line++;
    // Files that were joined with `cat` have a byte-order mark where each began.
    if (content.trim() !== '') yield jsonRecord(content.replace(/^\ufeff/, ''), file, line);
  }
}
