export { ts } from 'ts-morph';

/** TypeScript's lib files, which ts-morph holds in memory. */
export function getLibFiles(): { fileName: string; text: string }[];
