/**
 * Plugins as the tools of a language model. Nothing here needs Node, or any provider's SDK.
 * @module plugbound/tools
 */
export type { ToolDefinitions } from '../tools/providers/shapes.ts';
export type { ToolSchema } from '../tools/schemas.ts';
export {
  createToolbox,
  type DefinitionOptions,
  type Toolbox,
  type ToolboxOptions,
  type ToolResult,
} from '../tools/toolbox.ts';
