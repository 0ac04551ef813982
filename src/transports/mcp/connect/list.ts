import type { Tool } from '@modelcontextprotocol/client';
import { isObject } from '../../../values/objects.ts';
import { DESCRIBE_KEY } from '../protocol.ts';
import { failureOf } from '../sdk/client.ts';
import type { Link } from './link.ts';

const MAX_PAGES = 1000;

const isTool = (tool: unknown): tool is Tool => isObject(tool) && typeof tool.name === 'string';

/**
 * Every page. An empty cursor is a cursor like any other, but some servers send it for "no more":
 * they then refuse it, or start over.
 */
export async function listTools(link: Link): Promise<Tool[]> {
  const { client } = link.peer;
  const capabilities = client.getServerCapabilities();
  if (capabilities && !capabilities.tools) return [];
  const tools = new Map<string, Tool>();
  let cursor: unknown;
  for (let pages = 0; pages < MAX_PAGES; pages++) {
    const params = { ...(cursor !== undefined && { cursor }), _meta: { [DESCRIBE_KEY]: true } };
    const page = await link.list(params).catch((error: unknown) => {
      if (cursor === '' && failureOf(error).kind === 'answer') return { tools: [], nextCursor: undefined };
      throw error;
    });
    if (!Array.isArray(page.tools)) throw new Error('it sent no list of tools');
    const known = tools.size;
    for (const tool of page.tools.filter(isTool)) tools.set(tool.name, tool);
    const startsOver = cursor === '' && tools.size === known && (known > 0 || page.nextCursor === '');
    cursor = page.nextCursor;
    if (typeof cursor !== 'string' || startsOver) return [...tools.values()];
  }
  throw new Error(`its list goes on beyond ${MAX_PAGES} pages`);
}
