import type { Kind } from '../kind.ts';
import { command } from './command.ts';
import { from } from './from.ts';
import { grpc } from './grpc.ts';
import { http } from './http.ts';
import { mcp } from './mcp.ts';
import { nats } from './nats.ts';

/** Every kind of entry. Each loads its carrier when an entry needs it. */
export const KINDS: readonly Kind[] = [from, command, mcp, http, grpc, nats];
