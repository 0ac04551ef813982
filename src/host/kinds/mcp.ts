// `mcp`: the tools of an MCP server.
import { resolve } from 'node:path';
import { PluginError } from '../../model/error.ts';
import { httpTarget } from '../../transports/http/client/target.ts';
import { isRecord } from '../../values/objects.ts';
import {
  anyText,
  described,
  flag,
  listOf,
  mapOf,
  path,
  secret,
  struct,
  text,
  type Field,
} from '../file/fields.ts';
import type { Kind } from '../kind.ts';
import { NAMING, remotePart, shownAddress } from './remote.ts';

const program = struct(
  {
    command: described('The program that serves on standard input and output.', path),
    args: listOf(anyText),
    env: described('Added to the few variables that are passed on, such as PATH and HOME.', mapOf(secret)),
    cwd: described("Its working folder. Default: this file's.", path),
  },
  ['command'],
);

const server = struct(
  { url: described('The address of a streamable HTTP server.', secret), headers: mapOf(secret) },
  ['url'],
);

const target: Field<ReturnType<typeof program.read> & ReturnType<typeof server.read>> = {
  schema: { anyOf: [program.schema, server.schema, text.schema] },
  read(spot, variables) {
    if (!isRecord(spot.value)) return { url: secret.read(spot, variables) };
    return ('url' in spot.value || 'headers' in spot.value ? server : program).read(spot, variables);
  },
};

const FIELDS = {
  mcp: described('An MCP server: a program to start, or a URL.', target),
  asPlugins: described("Gives a plugbound server's plugins their own names, versions and types.", flag),
  ...NAMING,
};

const ADVICE = 'An MCP server is an http:// or https:// URL, or { command, args }';

export const mcp: Kind<typeof FIELDS> = {
  key: 'mcp',
  fields: FIELDS,

  parts(settings, folder, entry) {
    const {
      mcp: { command, args, env, cwd = '.', url = '', headers } = {},
      prefix,
      version,
      asPlugins,
    } = settings;
    const spot = entry?.at('mcp');
    const shown = command?.split(' ')[0] ?? shownAddress(isRecord(spot?.value) ? spot.at('url') : spot);
    const part = remotePart(`mcp ${shown}`, settings, async (registry, { onError }, filter) => {
      const { connectMcp } = await import('../../transports/mcp/api.ts');
      const to =
        command === undefined
          ? httpTarget(url, headers, ADVICE)
          : { command, args, env, cwd: resolve(folder, cwd) };
      // Until it is connected, all that it reports is in `skipped` too.
      let isConnected = false;
      const options = {
        prefix,
        version,
        asPlugins,
        filter,
        onError: (error: unknown) => isConnected && onError(error),
      };
      const connection = await connectMcp(registry, to, options).catch(({ code, message }: PluginError) => {
        // The cause would hold the program's arguments.
        throw new PluginError(code, message);
      });
      isConnected = true;
      return connection;
    });
    return [part];
  },
};
