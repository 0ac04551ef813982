// A model on loopback that speaks each provider's wire format, and follows one script.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/** It sends a word for a number, then a number as text, and then repeats what the tool said. */
const ATTEMPTS = [{ n: 'five' }, { n: '5', note: null }];

const textOf = (content) =>
  typeof content === 'string' ? content : content.map(({ text }) => text).join('');

/** For each API: the tools and the last tool result in a request, and its reply with a call or a text. */
const APIS = {
  messages: {
    tools: ({ tools }) => tools.map(({ name, input_schema }) => ({ name, schema: input_schema })),
    result: ({ messages }) => textOf(messages.at(-1).content[0].content),
    reply: ({ id, name, args, text }) => ({
      ...{ id, type: 'message', role: 'assistant', model: 'stand-in' },
      content: [args ? { type: 'tool_use', id, name, input: args } : { type: 'text', text }],
      stop_reason: args ? 'tool_use' : 'end_turn',
      usage: { input_tokens: 1, output_tokens: 1 },
    }),
  },
  completions: {
    tools: ({ tools }) => tools.map(({ function: { name, parameters } }) => ({ name, schema: parameters })),
    result: ({ messages }) => messages.at(-1).content,
    reply({ id, name, args, text = null }) {
      const tool_calls = args && [
        { id, type: 'function', function: { name, arguments: JSON.stringify(args) } },
      ];
      return { id, choices: [{ index: 0, message: { role: 'assistant', content: text, tool_calls } }] };
    },
  },
  responses: {
    tools: ({ tools }) => tools.map(({ name, parameters }) => ({ name, schema: parameters })),
    result: ({ input }) => input.at(-1).output,
    reply: ({ id, name, args, text }) => ({
      ...{ id, object: 'response' },
      output: [
        args
          ? { type: 'function_call', call_id: id, name, arguments: JSON.stringify(args) }
          : { type: 'message', role: 'assistant', content: [{ type: 'output_text', text }] },
      ],
    }),
  },
  generateContent: {
    tools: ({ tools }) =>
      tools[0].functionDeclarations.map(({ name, parametersJsonSchema }) => ({
        name,
        schema: parametersJsonSchema,
      })),
    result: ({ contents }) => Object.values(contents.at(-1).parts[0].functionResponse.response)[0],
    reply: ({ name, args, text }) => ({
      candidates: [
        { content: { role: 'model', parts: [args ? { functionCall: { name, args } } : { text }] } },
      ],
    }),
  },
};

export async function standIn() {
  const seen = { tools: [], results: [] };
  let turn = 0;
  const server = createServer(async (request, response) => {
    const api = APIS[/(\w+)(\?.*)?$/.exec(request.url)[1]];
    const body = await json(request);
    seen.tools = api.tools(body);
    if (turn > 0) seen.results.push(api.result(body));
    const args = ATTEMPTS[turn++];
    const step = args ? { name: seen.tools[0].name, args } : { text: `It said ${seen.results.at(-1)}` };
    response.setHeader('content-type', 'application/json');
    response.end(JSON.stringify(api.reply({ id: `id_${turn}`, ...step })));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, seen };
}
