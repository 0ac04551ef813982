// A whole tool loop on the Gemini API.
import type { GoogleGenAI, Part } from '@google/genai';
import type { Toolbox } from 'plugbound/tools';

export async function ask(client: GoogleGenAI, model: string, toolbox: Toolbox, question: string) {
  const chat = client.chats.create({ model });
  let message: Part[] = [{ text: question }];
  for (let turn = 0; turn < 10; turn++) {
    const tools = [{ functionDeclarations: toolbox.definitions('gemini') }];
    const reply = await chat.sendMessage({ message, config: { tools } });
    if (!reply.functionCalls) return reply.text ?? '';
    message = [];
    for (const { id, name = '', args } of reply.functionCalls) {
      const { ok, text } = await toolbox.call(name, args);
      message.push({ functionResponse: { id, name, response: ok ? { output: text } : { error: text } } });
    }
  }
  throw new Error('The model gave no answer in ten turns');
}
