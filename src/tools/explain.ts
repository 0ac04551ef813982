import { issuesError, type PluginErrorJson } from '../model/error.ts';
import { jsonEqual } from '../values/json.ts';

/** A model sees only this text, so it holds all that a better call needs, with paths as the model wrote them. */
export function explain(error: PluginErrorJson, tool: string, wrapper: string | undefined): string {
  const { code, reason, message, details, issues } = error;
  if (code === 'INVALID_INPUT' && issues.length > 0) {
    const asSent = issues.map((issue) => (wrapper ? { ...issue, path: [wrapper, ...issue.path] } : issue));
    const refused = issuesError(code, `Invalid arguments for ${tool}`, asSent);
    return `${refused.message}\nCorrect them and call the tool again.`;
  }
  // The details of an imported tool's error are often its message once more.
  const isRepeat = jsonEqual(details, { content: [{ type: 'text', text: message }] });
  const more = details === undefined || isRepeat ? '' : `\nDetails: ${JSON.stringify(details)}`;
  return `${reason ?? code}: ${message}${more}`;
}
