// A whole tool loop on Anthropic's Messages API.
import type Anthropic from '@anthropic-ai/sdk';
import type { Toolbox } from 'plugbound/tools';

export async function ask(client: Anthropic, model: string, toolbox: Toolbox, question: string) {
  const messages: Anthropic.MessageParam[] = [{ role: 'user', content: question }];
  for (let turn = 0; turn < 10; turn++) {
    const tools = toolbox.definitions('anthropic', { strict: true });
    const { content } = await client.messages.create({ model, max_tokens: 1024, messages, tools });
    const results: Anthropic.ToolResultBlockParam[] = [];
    for (const block of content) {
      if (block.type !== 'tool_use') continue;
      const { ok, text } = await toolbox.call(block.name, block.input);
      results.push({ type: 'tool_result', tool_use_id: block.id, content: text, is_error: !ok });
    }
    if (results.length === 0)
      return content.map((block) => (block.type === 'text' ? block.text : '')).join('');
    messages.push({ role: 'assistant', content }, { role: 'user', content: results });
  }
  throw new Error('The model gave no answer in ten turns');
}
