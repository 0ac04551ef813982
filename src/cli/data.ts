import { PluginError } from '../model/error.ts';
import { readFileSync } from 'node:fs';
export function parseJson(text: string, _name: string): unknown {
  return JSON.parse(text);
}
export async function readData(file: string): Promise<{ value?: unknown; error?: PluginError }[]> {
  return [{ value: parseJson(readFileSync(file === '-' ? 0 : file, 'utf8'), file) }];
}
