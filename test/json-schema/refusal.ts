import { PluginError } from 'plugbound';

/** What an action gives, or the PluginError that it throws. Any other error fails the test. */
export function orRefusal(action) {
  try {
    return action();
  } catch (error) {
    if (error instanceof PluginError) return error;
    throw error;
  }
}
