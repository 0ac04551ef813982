import { PluginError } from '../../model/error.ts';
import { Source } from '../../formats/tony/read/source.ts';
import { nodeAt, readNodes, toData } from '../../formats/tony/read/syntax.ts';
import { warn } from '../output.ts';
import type { DataRecord } from './record.ts';

/** The documents of a Tony data file, without their tags, up to the first that cannot be read. */
export function* tonyRecords(text: string, file: string): Generator<DataRecord> {
  try {
    const source = new Source(text, { file, onWarning: warn }, 'data');
    for (const node of readNodes(source)) {
      yield { value: toData(node), locate: (path) => source.locate(nodeAt(node, path).at) };
    }
  } catch (error) {
    if (!(error instanceof PluginError)) throw error;
    yield { error };
  }
}
