// The toolbox as tools of the AI SDK, which runs the loop.
import { dynamicTool, generateText, jsonSchema, stepCountIs, type LanguageModel, type ToolSet } from 'ai';
import type { Toolbox } from 'plugbound/tools';

export function toToolSet(toolbox: Toolbox): ToolSet {
  const tools = toolbox.definitions('openai-responses').map(
    ({ name, description, parameters }) =>
      [
        name,
        dynamicTool({
          description,
          // Without a validator, so that the arguments reach the toolbox as they are.
          inputSchema: jsonSchema(parameters),
          async execute(args, { abortSignal }) {
            const { ok, text } = await toolbox.call(name, args, { signal: abortSignal });
            // The SDK gives the model this message as the tool's error.
            if (!ok) throw new Error(text);
            return text;
          },
        }),
      ] as const,
  );
  return Object.fromEntries(tools);
}

export async function ask(model: LanguageModel, toolbox: Toolbox, prompt: string) {
  const { text } = await generateText({
    model,
    prompt,
    tools: toToolSet(toolbox),
    stopWhen: stepCountIs(10),
  });
  return text;
}
