import { Activity } from '../call/activity.ts';
import { Turns } from '../call/concurrency.ts';
import { pipelineOf } from '../call/pipeline.ts';
import type { CallScope, Pipeline, Target } from '../call/target.ts';
import type { RegisteredMeta } from '../plugin/types.ts';
import type { Lifecycle } from './lifecycle.ts';
import type { Prepared } from './prepare.ts';

/** What a handle points at. `replace` moves it on. */
export interface Slot {
  meta: RegisteredMeta;
  registration: Registration | undefined;
}

/** A registered version of a plugin. */
export class Registration implements Target {
  pipeline: Pipeline;
  readonly prepared: Prepared;
  readonly meta: RegisteredMeta;
  readonly scope: CallScope;
  readonly lifecycle: Lifecycle;
  readonly calls = new Activity();
  readonly timeoutMs: number | undefined;
  readonly config: unknown;
  readonly secrets: Target['secrets'];
  readonly execute: Target['execute'];
  readonly conversions: Target['conversions'];
  readonly failure: Target['failure'];
  readonly bridgesTo: string | undefined;
  readonly turns: Turns | undefined;
  slot: Slot;

  constructor(
    prepared: Prepared,
    scope: CallScope,
    lifecycle: Lifecycle,
    defaultTimeoutMs: number | undefined,
  ) {
    this.prepared = prepared;
    this.meta = prepared.meta;
    this.scope = scope;
    this.lifecycle = lifecycle;
    this.timeoutMs = prepared.meta.timeoutMs ?? defaultTimeoutMs;
    this.config = prepared.config.value;
    this.secrets = prepared.config.secrets;
    this.execute = prepared.execute;
    this.conversions = prepared.conversions;
    this.failure = prepared.failure;
    this.bridgesTo = prepared.bridgesTo;
    this.turns = this.meta.concurrency === undefined ? undefined : new Turns(this.meta.concurrency);
    this.slot = { meta: this.meta, registration: this };
    this.pipeline = pipelineOf(this);
  }
}
