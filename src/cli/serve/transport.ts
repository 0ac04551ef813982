import type { Command } from 'commander';
import type { PluginRegistry } from '../../registry/registry.ts';

/** The parsed options of `serve`: those that all transports share, and each one's own. */
export type ServeOptions<Own = unknown> = Own & {
  /** The address to bind to. */
  readonly host: string;
};

export interface Running {
  /** Printed to standard error, a line each: `HTTP on http://127.0.0.1:8080`. */
  readonly listening: readonly string[];
  /** Takes no more calls, and resolves when those under way have been answered. */
  close(): Promise<unknown>;
  /** Settles if the transport ends by itself, which ends the command. */
  readonly ended?: Promise<unknown>;
}

/** One way in which `serve` can offer a registry. */
export interface Transport<Own = unknown> {
  addOptions(command: Command): void;
  /** May throw a UsageError for options that do not go together. */
  isChosen(options: ServeOptions<Own>): boolean;
  /** Runs before any plugin is loaded. */
  prepare?(options: ServeOptions<Own>): void;
  start(registry: PluginRegistry, options: ServeOptions<Own>): Promise<Running>;
}
