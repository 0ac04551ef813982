import { join } from 'node:path';

const folder = process.env.CONFORMANCE_DIR;

/** For `describe.skipIf`: the outside suites are not part of the repository. */
export const lacksConformance = !folder;

export const conformancePath = (...parts: string[]) => join(folder ?? '', ...parts);
