// The recipes in examples/recipes, through the real SDKs. The type tests compile them.
import { createAnthropic } from '@ai-sdk/anthropic';
import Anthropic from '@anthropic-ai/sdk';
import { GoogleGenAI } from '@google/genai';
import { ChatAnthropic } from '@langchain/anthropic';
import OpenAI from 'openai';
import { PluginRegistry } from 'plugbound';
import { createToolbox } from 'plugbound/tools';
import { afterEach, expect, it, vi } from 'vitest';
import * as z from 'zod';
import * as aiSdk from '../../examples/recipes/ai-sdk.ts';
import * as anthropic from '../../examples/recipes/anthropic.ts';
import * as gemini from '../../examples/recipes/gemini.ts';
import * as langchain from '../../examples/recipes/langchain.ts';
import * as responses from '../../examples/recipes/openai-responses.ts';
import * as openai from '../../examples/recipes/openai.ts';
import { standIn } from './stand-in.ts';

const [apiKey, model] = ['dummy', 'stand-in'];

const LOOPS = {
  anthropic: (baseURL, ...rest) =>
    anthropic.ask(new Anthropic({ baseURL, apiKey, authToken: null }), model, ...rest),
  openai: (baseURL, ...rest) => openai.ask(new OpenAI({ baseURL, apiKey }), model, ...rest),
  'openai-responses': (baseURL, ...rest) => responses.ask(new OpenAI({ baseURL, apiKey }), model, ...rest),
  gemini: (baseUrl, ...rest) =>
    gemini.ask(new GoogleGenAI({ apiKey, vertexai: false, httpOptions: { baseUrl } }), model, ...rest),
  'the AI SDK': (baseURL, ...rest) => aiSdk.ask(createAnthropic({ baseURL, apiKey })(model), ...rest),
  LangChain: (anthropicApiUrl, ...rest) =>
    langchain.ask(
      new ChatAnthropic({ anthropicApiUrl, apiKey, model, clientOptions: { authToken: null } }),
      ...rest,
    ),
};

/** Turns tracing off, and lets `fetch` reach the stand-in alone. Gives the addresses that it refused. */
function confineTo(url: string) {
  for (const family of ['LANGSMITH', 'LANGCHAIN'])
    for (const name of ['TRACING', 'TRACING_V2']) vi.stubEnv(`${family}_${name}`, 'false');
  vi.stubGlobal('AI_SDK_LOG_WARNINGS', false);
  const refused = [];
  const { fetch } = globalThis;
  vi.stubGlobal('fetch', (target, init) => {
    const address = String(target.url ?? target);
    if (address.startsWith(`${url}/`)) return fetch(target, init);
    refused.push(address);
    return Promise.reject(new Error(`A test asked for ${address}`));
  });
  return refused;
}

afterEach(() => void vi.unstubAllGlobals().unstubAllEnvs());

it.each(Object.keys(LOOPS))('runs a whole tool loop through %s', async (name) => {
  const registry = new PluginRegistry();
  const input = z.object({ n: z.number(), note: z.string().optional() });
  const double = vi.fn(({ n }) => 2 * n);
  registry.register({ name: '2.times', description: 'Doubles', input, output: z.number() }, double);
  const { url, seen } = await standIn();
  const refused = confineTo(url);

  expect(await LOOPS[name](url, createToolbox(registry), 'What is twice five?')).toBe('It said 10');
  expect(seen.tools).toMatchObject([{ schema: { type: 'object', properties: { n: { type: 'number' } } } }]);
  expect(seen.results).toEqual([expect.stringMatching(/n: expected .*number.*\nCorrect them/), '10']);
  expect(double.mock.calls.map(([sent]) => sent)).toEqual([{ n: 5 }]);
  expect(refused).toEqual([]);
});
