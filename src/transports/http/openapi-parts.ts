// The parts of the OpenAPI document that are the same for every registry.
import { STATUSES } from '../../remote/errors.ts';
import { EVENTS_TYPE, JSON_TYPE, PROBLEM_TYPE, TIMEOUT_HEADER, VERSION_HEADER } from './names.ts';

const string = { type: 'string' };
const component = (kind: string, name: string): object => ({ $ref: `#/components/${kind}/${name}` });
const failure = (description: string): object => ({
  description,
  content: { [PROBLEM_TYPE]: { schema: component('schemas', 'Problem') } },
});

export const TIMEOUT = component('parameters', 'Timeout');

export const ANSWER_HEADERS = {
  [VERSION_HEADER]: { description: 'The version that answered', schema: string },
};

/** One kind of server-sent event. A chunk's has no name. */
const event = (name: string | undefined, description: string, data: object): object => ({
  type: 'object',
  description,
  required: name ? ['event', 'data'] : ['data'],
  additionalProperties: false,
  properties: {
    ...(name && { event: { const: name } }),
    data: { type: 'string', contentMediaType: JSON_TYPE, contentSchema: data },
  },
});

/** OpenAPI 3.1 has no words for events, so the response is shown as the array of them, as 3.2 reads one. */
export const streamOf = (chunk: object): object => ({
  description:
    'The checked chunks: as server-sent events, or as one list for a caller that accepts only JSON',
  headers: ANSWER_HEADERS,
  content: {
    [EVENTS_TYPE]: {
      schema: {
        type: 'array',
        items: {
          oneOf: [
            event(undefined, 'One chunk', chunk),
            event('progress', 'How far the call has come', component('schemas', 'Progress')),
            event('error', 'The last event of a stream that has failed', component('schemas', 'Problem')),
            event('end', 'The last event of a complete stream. One with neither was cut.', {
              type: 'object',
            }),
          ],
        },
      },
    },
    [JSON_TYPE]: { schema: { type: 'array', items: chunk } },
  },
});

export const FAILURES = {
  400: component('responses', 'InvalidInput'),
  422: component('responses', 'Refused'),
  default: component('responses', 'Failed'),
};

export const LIST_OPERATION = {
  // No plugin's identifier holds a dot before a letter.
  operationId: 'registry.list',
  summary: 'Every version of every plugin',
  tags: ['registry'],
  responses: {
    200: {
      description: 'The plugins',
      content: { [JSON_TYPE]: { schema: { type: 'array', items: component('schemas', 'Plugin') } } },
    },
    default: FAILURES.default,
  },
};

export const SHARED_COMPONENTS = {
  parameters: {
    Timeout: {
      name: TIMEOUT_HEADER,
      in: 'header',
      description: "Milliseconds to wait. It can only shorten the server's own limit.",
      schema: { type: 'number', minimum: 0 },
    },
  },
  responses: {
    InvalidInput: failure('The input was refused, and `issues` says where and why'),
    Refused: failure('The plugin declined, with its own `reason` and `details`'),
    Failed: failure('Any other failure'),
  },
  schemas: {
    Plugin: {
      type: 'object',
      required: ['name', 'version'],
      properties: {
        name: string,
        version: string,
        description: string,
        author: string,
        tags: { type: 'array', items: string },
        stream: { type: 'boolean' },
        implements: string,
      },
    },
    Progress: {
      type: 'object',
      required: ['done'],
      properties: { done: { type: 'number' }, total: { type: 'number' }, message: string },
    },
    Problem: {
      type: 'object',
      description: 'RFC 9457 problem details. A request that never became a call has no `code`.',
      required: ['type', 'title', 'status', 'detail'],
      properties: {
        type: string,
        title: string,
        status: { type: 'integer' },
        detail: string,
        code: { type: 'string', enum: Object.keys(STATUSES) },
        plugin: string,
        version: string,
        issues: { type: 'array', items: component('schemas', 'Issue') },
        reason: string,
        details: {},
      },
    },
    Issue: {
      type: 'object',
      required: ['path', 'code', 'message', 'expected', 'received'],
      properties: {
        path: { type: 'array', items: { type: ['string', 'integer'] } },
        code: string,
        message: string,
        expected: string,
        received: string,
      },
    },
  },
};
