import fastify from 'fastify';
import { createServer } from 'node:http';
import { definePlugin, PluginRegistry } from 'plugbound';
import { createClient } from 'plugbound/client';
import { connectHttp, createNodeHandler, serveHttp } from 'plugbound/http';
import { expectTypeOf, it } from 'vitest';
import * as z from 'zod';

const types = { input: z.object({ file: z.string() }), output: z.object({ text: z.string() }) };
const read = definePlugin({ name: 'read', ...types }, () => ({ text: '' }));
const tail = definePlugin({ name: 'tail', stream: true, ...types }, () => [{ text: '' }]);

it('types the calls of a client by name', () => {
  const client = createClient<{ read: typeof read; tail: typeof tail }>('/api');
  expectTypeOf(client.invoke('read@^1', { file: 'a' })).resolves.toEqualTypeOf<{ text: string }>();
  expectTypeOf(client.invoke('tail', { file: 'a' })).resolves.toEqualTypeOf<{ text: string }[]>();
  expectTypeOf(client.stream('tail', { file: 'a' })).toEqualTypeOf<AsyncIterableIterator<{ text: string }>>();
  expectTypeOf(createClient('/api').invoke('other', 1)).resolves.toBeUnknown();
  // @ts-expect-error: a file is text
  client.stream('tail', { file: 1 });
});

it('takes a typed registry, and fits each server', () => {
  const registry = PluginRegistry.of([read, tail]);
  const handler = createNodeHandler(registry);
  createServer(handler);
  fastify().all('/api/*', handler);
  expectTypeOf(serveHttp(registry)).resolves.toHaveProperty('url');
  expectTypeOf(connectHttp(registry, '')).resolves.toHaveProperty('skipped');
});
