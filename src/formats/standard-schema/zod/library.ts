// All that we use of Zod, by name, so that a bundler can drop the rest. It is loaded on demand.
// Read from the namespace, since a named import of what a later Zod has dropped would fail the whole module.
import * as core from 'zod/v4/core';

export const $ZodAsyncError: typeof core.$ZodAsyncError = core.$ZodAsyncError;
export const $ZodCheck: typeof core.$ZodCheck = core.$ZodCheck;
export const $ZodLazy: typeof core.$ZodLazy = core.$ZodLazy;
export const compileFn: typeof core.compileFn = core.compileFn;
export const config: typeof core.config = core.config;
export const globalRegistry: typeof core.globalRegistry = core.globalRegistry;
export const safeEncode: typeof core.safeEncode = core.safeEncode;
export const safeEncodeAsync: typeof core.safeEncodeAsync = core.safeEncodeAsync;
export const safeParse: typeof core.safeParse = core.safeParse;
export const safeParseAsync: typeof core.safeParseAsync = core.safeParseAsync;
export const toJSONSchema: typeof core.toJSONSchema = core.toJSONSchema;
export const util: typeof core.util = core.util;
export const version: typeof core.version = core.version;
export const INVALID: typeof core.INVALID = core.INVALID;
