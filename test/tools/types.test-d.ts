import type Anthropic from '@anthropic-ai/sdk';
import type { FunctionDeclaration } from '@google/genai';
import type OpenAI from 'openai';
import { PluginRegistry, type PluginError } from 'plugbound';
import { createToolbox } from 'plugbound/tools';
import { expectTypeOf, it } from 'vitest';

const toolbox = createToolbox(new PluginRegistry(), { filter: (meta) => meta.tags?.includes('agent') });

it("gives definitions that are each provider's own", () => {
  expectTypeOf(toolbox.definitions('anthropic')).toExtend<Anthropic.Tool[]>();
  expectTypeOf(toolbox.definitions('openai')).toExtend<OpenAI.ChatCompletionTool[]>();
  expectTypeOf(toolbox.definitions('openai-responses')).toExtend<OpenAI.Responses.Tool[]>();
  expectTypeOf(toolbox.definitions('gemini')).toExtend<FunctionDeclaration[]>();
  expectTypeOf(toolbox.definitions('openai')).not.toExtend<OpenAI.Responses.Tool[]>();
  // @ts-expect-error There is no such provider.
  toolbox.definitions('other');
});

it('narrows a result by `ok`', async () => {
  const result = await toolbox.call('add', '{}');
  expectTypeOf(result.text).toBeString();
  if (!result.ok) expectTypeOf(result.error).toEqualTypeOf<PluginError>();
});
