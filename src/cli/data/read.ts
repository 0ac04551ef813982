import { extname } from 'node:path';
import { STRAY_FENCE, strayFence, withoutFence } from '../../values/fence.ts';
import { PluginError } from '../../model/error.ts';
import { MAX_SCHEMA_BYTES, readTextFile, toText, type TextLimits } from '../../node/files.ts';
import { jsonLineRecords, jsonRecord, namedLineRecords, positionOf } from './json.ts';
import { unreadable, type DataRecord } from './record.ts';
import { tonyRecords } from './tony.ts';
import { yamlRecords } from './yaml.ts';

const LIMITS: TextLimits = { maxBytes: 128 * 1024 * 1024, code: 'INVALID_INPUT' };

async function readStandardInput(): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of process.stdin as AsyncIterable<Buffer>) {
    chunks.push(chunk);
    if ((size += chunk.length) > LIMITS.maxBytes) break;
  }
  return toText(Buffer.concat(chunks), 'standard input', LIMITS);
}

function parse(original: string, file: string, extension: string): Iterable<DataRecord> {
  const text = withoutFence(original);
  const fence = strayFence(text);
  // Only a document that is all block text can hold such a line.
  if (fence >= 0 && !/^(?:--- +)?[|>]/m.test(text))
    return [unreadable(file, STRAY_FENCE, positionOf(text, fence))];
  if (text.trim() === '') return [];
  if (extension === '.jsonl' || extension === '.ndjson') return namedLineRecords(text, file);
  if (extension === '.tony') return tonyRecords(text, file);

  const isYaml = extension === '.yaml' || extension === '.yml';
  if (extension === '.json' || (!isYaml && /^\s*[{["]/.test(text))) {
    const whole = jsonRecord(text, file);
    // JSON Lines often come under another name, or through a pipe.
    const [firstLine] = whole.error ? jsonLineRecords(text, file) : [];
    return firstLine && !firstLine.error ? jsonLineRecords(text, file) : [whole];
  }
  // The YAML parser needs many times the text's size in memory.
  if (text.length > MAX_SCHEMA_BYTES)
    return [unreadable(file, 'it is larger than 5 MB: use JSON or JSON Lines')];
  return yamlRecords(text, file);
}

/** The documents in the text of a file. */
export function parseData(text: string, file: string): Iterable<DataRecord> {
  return parse(text, file, extname(file).toLowerCase());
}

/** The documents of a data file, or of standard input for `-`. The extension gives the format, or else the text does. */
export async function readData(file: string): Promise<Iterable<DataRecord>> {
  try {
    if (file === '-') return parse(await readStandardInput(), 'standard input', '');
    return parseData(readTextFile(file, LIMITS), file);
  } catch (error) {
    if (error instanceof PluginError) return [{ error }];
    throw error;
  }
}
