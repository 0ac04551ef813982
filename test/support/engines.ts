import { PluginError } from 'plugbound';

/** For `describe.each`: the options that pick each engine. */
export const ENGINES = [
  ['compiler', { codegen: true }],
  ['interpreter', { codegen: false }],
] as const;

/** The PluginError that an action throws. */
export function errorOf(action: () => unknown): PluginError {
  try {
    action();
  } catch (error) {
    if (error instanceof PluginError) return error;
    throw error;
  }
  throw new Error('Nothing was thrown');
}

/** The PluginError that a promise rejects with. */
export async function rejectionOf(promise: Promise<unknown>): Promise<PluginError> {
  const error = await promise.then(
    () => new Error('The promise did not reject'),
    (thrown) => thrown,
  );
  if (error instanceof PluginError) return error;
  throw error;
}
