// The toolbox as tools of a LangChain agent, which runs the loop.
import type { BaseChatModel } from '@langchain/core/language_models/chat_models';
import { createAgent, createMiddleware, tool, ToolMessage } from 'langchain';
import type { Toolbox } from 'plugbound/tools';

export function toMiddleware(toolbox: Toolbox) {
  const tools = toolbox
    .definitions('openai-responses')
    .map(({ name, description, parameters: schema }) =>
      tool(async (args) => (await toolbox.call(name, args)).text, { name, description, schema }),
    );
  return createMiddleware({
    name: 'toolbox',
    tools,
    // LangChain's own check would refuse the arguments that the toolbox can repair, so calls go around it.
    async wrapToolCall(request, next) {
      const { id = '', name, args } = request.toolCall;
      if (!tools.some((own) => own.name === name)) return next(request);
      const { ok, text } = await toolbox.call(name, args, { signal: request.runtime.signal });
      return new ToolMessage({ tool_call_id: id, name, content: text, status: ok ? 'success' : 'error' });
    },
  });
}

export async function ask(model: BaseChatModel, toolbox: Toolbox, question: string) {
  const agent = createAgent({ model, middleware: [toMiddleware(toolbox)] });
  const { messages } = await agent.invoke({ messages: [{ role: 'user', content: question }] });
  return messages.at(-1)?.text ?? '';
}
