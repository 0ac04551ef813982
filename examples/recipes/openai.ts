// A whole tool loop on OpenAI's Chat Completions.
import type OpenAI from 'openai';
import type { Toolbox } from 'plugbound/tools';

export async function ask(client: OpenAI, model: string, toolbox: Toolbox, question: string) {
  const messages: OpenAI.ChatCompletionMessageParam[] = [{ role: 'user', content: question }];
  for (let turn = 0; turn < 10; turn++) {
    const tools = toolbox.definitions('openai', { strict: true });
    const { choices } = await client.chat.completions.create({ model, messages, tools });
    const message = choices[0]?.message;
    if (!message?.tool_calls?.length) return message?.content ?? '';
    messages.push(message);
    for (const call of message.tool_calls) {
      if (call.type !== 'function') continue;
      const { text } = await toolbox.call(call.function.name, call.function.arguments);
      messages.push({ role: 'tool', tool_call_id: call.id, content: text });
    }
  }
  throw new Error('The model gave no answer in ten turns');
}
