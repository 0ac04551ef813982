import { SourceMap } from 'node:module';

/** The bundle's name in stack traces. */
export const BUNDLE = 'plugbound-sandbox.js';

const PLACE = /plugbound-sandbox\.js:(\d+):(\d+)/g;

/** Gives a function that puts the plugin's own files and lines in place of the bundle's, in JSON text too. */
export function stackMapper(map: string): (text: string) => string {
  let parsed: SourceMap | undefined;
  function original(place: string, line: string, column: string): string {
    const entry = (parsed ??= new SourceMap(JSON.parse(map))).findEntry(Number(line) - 1, Number(column) - 1);
    if (!('originalSource' in entry)) return place;
    const file = JSON.stringify(
      entry.originalSource.replace(/^(?:\.\.\/)+(?:.*\/(?=(?:node_modules|dist)\/))?/, ''),
    ).slice(1, -1);
    return `${file.slice(-200)}:${entry.originalLine + 1}:${entry.originalColumn + 1}`;
  }
  return (text) => (text.includes(BUNDLE) ? text.replace(PLACE, original) : text);
}
