// Results that are MCP's own blocks of content, rather than data.
import { fromJsonSchema } from '../../formats/json-schema/index.ts';
import type { TypeOf } from '../../model/types.ts';

/** One part of a tool's result. `data` and `blob` are base64. */
export type ContentBlock = { annotations?: Record<string, unknown>; _meta?: Record<string, unknown> } & (
  | { type: 'text'; text: string }
  | { type: 'image' | 'audio'; data: string; mimeType: string }
  | { type: 'resource_link'; uri: string; name: string; description?: string; mimeType?: string }
  | { type: 'resource'; resource: { uri: string; mimeType?: string } & ({ text: string } | { blob: string }) }
);

/** The output of a plugin whose type is {@link toolContent}. */
export interface ToolContent {
  content: ContentBlock[];
  structuredContent?: Record<string, unknown>;
}

/** An output is known by this title, which reaches the host from a worker or another server too. */
export const CONTENT_TITLE = 'plugbound.toolContent';

const TEXT = { type: 'string' };
const BASE64 = { type: 'string', pattern: '^[A-Za-z0-9+/]*={0,2}$', contentEncoding: 'base64' };

const objectOf = (properties: object): object => ({
  type: 'object',
  properties,
  required: Object.keys(properties),
});

const resultOf = (block: object, structuredContent: object): object => ({
  title: CONTENT_TITLE,
  type: 'object',
  required: ['content'],
  properties: { content: { type: 'array', items: block }, structuredContent },
});

/** Of another server's tool that declares no output schema. It may know kinds of block that we do not. */
export const ANY_CONTENT = resultOf(objectOf({ type: TEXT }), {});

const BLOCKS = [
  objectOf({ type: { const: 'text' }, text: TEXT }),
  objectOf({ type: { enum: ['image', 'audio'] }, data: BASE64, mimeType: TEXT }),
  objectOf({ type: { const: 'resource_link' }, uri: TEXT, name: TEXT }),
  objectOf({
    type: { const: 'resource' },
    resource: { anyOf: [objectOf({ uri: TEXT, text: TEXT }), objectOf({ uri: TEXT, blob: BASE64 })] },
  }),
];

/**
 * The output type of a plugin that answers with images, sound, resources or plain text. An MCP client gets its
 * blocks as they are, not as JSON.
 *
 * @example
 * ```ts
 * registry.register({ name: 'chart', input, output: toolContent }, () => ({
 *   content: [{ type: 'image', data: png.toString('base64'), mimeType: 'image/png' }],
 * }));
 * ```
 */
export const toolContent: TypeOf<ToolContent, ToolContent> = /* @__PURE__ */ fromJsonSchema<ToolContent>(
  resultOf({ anyOf: BLOCKS }, { type: 'object' }),
);
