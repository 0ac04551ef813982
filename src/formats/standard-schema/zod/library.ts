// All that we use of Zod, by name, so that a bundler can drop the rest. It is loaded on demand.
export {
  $ZodAsyncError,
  $ZodCheck,
  $ZodLazy,
  compileFn,
  config,
  INVALID,
  toJSONSchema,
  util,
} from 'zod/v4/core';
