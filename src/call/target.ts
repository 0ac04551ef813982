// What the pipeline needs of a registry and of a plugin in it.
import type { PluginError } from '../model/error.ts';
import type { CallOptions, Middleware, PluginContext, PluginFunction } from '../plugin/types.ts';
import type { ActiveCall, Callee } from './active-call.ts';
import type { Activity } from './activity.ts';
import type { Conversions } from './conversions.ts';
import type { Discretion } from './errors.ts';
import type { Reporter } from './events.ts';
import type { PendingCalls } from './pending.ts';

export type Call = ActiveCall<Target>;

/** A part of the pipeline. It gives its result, or a promise from `call.until`, or throws a PluginError. */
export type Step = (call: Call, input: unknown) => unknown;

/** A step from `fromMap` on, which a plain call reaches with its context alone. */
export type InnerStep = (context: PluginContext, input: unknown, isConverted?: boolean) => unknown;

/** The ways into a plugin's pipeline. */
export interface Pipeline {
  /** Gives the map or a promise of it, or throws. */
  readonly run: Step;
  /** The same for a call from the host. */
  readonly start: (input: unknown, options: CallOptions | undefined, sync: boolean) => unknown;
  readonly invoke: (input: unknown, options: CallOptions | undefined) => Promise<unknown>;
}

/** What the calls of one registry share. */
export interface CallScope {
  readonly events: Reporter;
  /** Replaced, never changed, so a call under way keeps the list that it began with. */
  middleware: readonly Middleware[];
  readonly pending: PendingCalls<Call>;
  readonly codegen: boolean;
  readonly maxCallDepth: number;
  /** The plugin that answers a call from another. Throws where there is none. */
  resolve(spec: unknown, from: Target): Target;
  /** For a plugin that is not ready: why it cannot be called, or a promise that this may have changed. */
  obstacleTo(target: Target): PluginError | Promise<void>;
}

/** A plugin that can be called. */
export interface Target extends Callee {
  readonly scope: CallScope;
  readonly config: unknown;
  readonly secrets: Discretion | undefined;
  readonly execute: PluginFunction<unknown, unknown>;
  /** Compiled by the first use at the latest. */
  readonly conversions: () => Conversions;
  /** The error for what the plugin threw. */
  readonly failure: (thrown: unknown) => PluginError;
  /** The spec that a bridge leads to. */
  readonly bridgesTo: string | undefined;
  /** Where its meta has `concurrency`. */
  readonly turns:
    { begin(): void; end(): void; run(call: Call, input: unknown, step: InnerStep): unknown } | undefined;
  readonly lifecycle: {
    readonly state: string;
    /** The plugin's own code, which may outlast its call. */
    readonly work: Activity;
  };
  pipeline: Pipeline;
}
