// What a server tells of its registry, besides the OpenAPI document.
import { errorAbout } from '../../call/errors.ts';
import { ANY } from '../../model/common.ts';
import { messageOf } from '../../model/error.ts';
import type { RegisteredMeta } from '../../plugin/types.ts';
import { isClosed } from '../../registry/internals.ts';
import type { PluginRegistry } from '../../registry/registry.ts';
import { aboutOf, writeDescription } from '../../remote/describe/write.ts';
import type { ErrorLog } from '../../remote/errors.ts';
import { JSON_TYPE } from './names.ts';
import { jsonReply, type Reply } from './reply.ts';

export function listing(registry: PluginRegistry): Reply {
  return jsonReply(
    registry.list().map(({ name, version, description, author, tags, stream, implements: contract }) => {
      return { name, version, description, author, tags, stream, implements: contract };
    }),
  );
}

/** Each plugin's whole meta, for `connectHttp`. One whose types cannot be written is still called, and checked here. */
export function catalog(registry: PluginRegistry, log: ErrorLog): Reply {
  function describe(meta: RegisteredMeta): string {
    try {
      return writeDescription(meta);
    } catch (cause) {
      log(errorAbout(meta, 'INVALID_SCHEMA', `cannot be described: ${messageOf(cause)}`, { cause }));
      return writeDescription({ ...aboutOf(meta), input: ANY, output: ANY });
    }
  }
  const body = `{"plugins":[${registry.list().map(describe).join(',')}]}`;
  return { status: 200, headers: { 'content-type': JSON_TYPE }, body };
}

function healthOf(registry: PluginRegistry): 'ok' | 'degraded' | 'starting' | 'failed' {
  const all = registry.status();
  const ready = all.filter(({ state }) => state === 'ready').length;
  if (ready === all.length) return 'ok';
  // One broken plugin must not take a whole server out of service.
  if (ready > 0) return 'degraded';
  return all.every(({ error }) => error) ? 'failed' : 'starting';
}

/** Anyone may ask, so it names no plugin. */
export function health(registry: PluginRegistry, isClosing: boolean): Reply {
  const status = isClosing || isClosed(registry) ? 'closing' : healthOf(registry);
  return {
    status: status === 'ok' || status === 'degraded' ? 200 : 503,
    headers: { 'content-type': JSON_TYPE, 'cache-control': 'no-store' },
    body: JSON.stringify({ status }),
  };
}
