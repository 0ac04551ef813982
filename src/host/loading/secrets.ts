// The registry keeps a plugin's config out of its errors. This does the same for the rest of a host file.
import { unescape } from 'node:querystring';
import type { PluginError } from '../../model/error.ts';
import { shorten } from '../../model/issue.ts';
import { Secrets } from '../../registry/secrets.ts';

/** A secret, its parts if it is a URL or a header, and the ways in which a message may spell them. */
function formsOf(secret: string): string[] {
  const [, user, password] = /^(?:[\w+]+:\/\/)?([^:]*?)(?::(.*))?@/s.exec(secret) ?? [];
  const query = [...secret.matchAll(/[?&][^=?&]+=([^&#]+)/g)].map(([, value]) => value);
  const token = /^(?:bearer|basic|token) +(\S+)$/i.exec(secret)?.[1];
  const steps = secret.match(/(?<=^https?:.*\/)[\w-]{16,}/g) ?? [];
  const lines = secret.split('\n').map((line) => line.trim());
  return [secret, password ?? user, token, ...query, ...steps, ...lines].flatMap((part = '') => {
    if (part.length < 4 || part === 'true' || part === 'false') return [];
    const bytes = Buffer.from(part);
    return [
      part,
      shorten(part),
      unescape(part),
      encodeURIComponent(bytes.toString()),
      bytes.toString('base64'),
    ];
  });
}

export const withoutSecrets = (error: PluginError, secrets: readonly string[]): PluginError =>
  secrets.length === 0 ? error : new Secrets(secrets.flatMap(formsOf)).clean(error);
