// A whole tool loop on OpenAI's Responses API.
import type OpenAI from 'openai';
import type { Toolbox } from 'plugbound/tools';

export async function ask(client: OpenAI, model: string, toolbox: Toolbox, question: string) {
  let input: OpenAI.Responses.ResponseInput = [{ role: 'user', content: question }];
  let previous: string | null = null;
  for (let turn = 0; turn < 10; turn++) {
    const tools = toolbox.definitions('openai-responses', { strict: true });
    const response: OpenAI.Responses.Response = await client.responses.create({
      model,
      input,
      tools,
      previous_response_id: previous,
    });
    [input, previous] = [[], response.id];
    for (const item of response.output) {
      if (item.type !== 'function_call') continue;
      const { text } = await toolbox.call(item.name, item.arguments);
      input.push({ type: 'function_call_output', call_id: item.call_id, output: text });
    }
    if (input.length === 0) return response.output_text;
  }
  throw new Error('The model gave no answer in ten turns');
}
