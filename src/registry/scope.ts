import { closedError, errorAbout, labelOf } from '../call/errors.ts';
import { eventOf, Reporter } from '../call/events.ts';
import { PendingCalls } from '../call/pending.ts';
import type { Call, CallScope, Target } from '../call/target.ts';
import { PluginError } from '../model/error.ts';
import { splitSpec } from '../model/version.ts';
import type { Middleware, PluginHandle } from '../plugin/types.ts';
import { Catalog } from './catalog.ts';
import type { Registration, Slot } from './registration.ts';
import { Requirements } from './requirements.ts';

/** Where each handle leads, under its `invoke`, which a copy of the handle has too. */
export const handles = new WeakMap<object, { readonly slot: Slot; readonly scope: Scope }>();

/** What the calls of one registry share, and how they find their plugins. */
export class Scope implements CallScope {
  /** Stays whole while the registry closes, for the calls that plugins make as they drain. */
  readonly catalog = new Catalog();
  /** Versions that have been removed, but that their dependants may call until those are disposed. */
  readonly leaving = new Catalog();
  readonly requirements = new Requirements(this.catalog);
  readonly pending = new PendingCalls<Call>();
  readonly events: Reporter;
  readonly codegen: boolean;
  readonly maxCallDepth: number;
  middleware: readonly Middleware[] = [];
  isClosed = false;

  constructor(onError: (error: unknown) => unknown, codegen: boolean, maxCallDepth: number) {
    this.events = new Reporter(onError);
    this.codegen = codegen;
    this.maxCallDepth = maxCallDepth;
  }

  obstacleTo(target: Target): PluginError | Promise<void> {
    return this.requirements.obstacleTo(target as Registration);
  }

  resolve(wanted: unknown, from: Target): Registration {
    let spec = wanted as string;
    if (typeof wanted === 'object' && wanted !== null && 'meta' in wanted) {
      const { meta, invoke } = wanted as Pick<PluginHandle, 'meta'> & Partial<PluginHandle>;
      const known = invoke && handles.get(invoke);
      if (known && known.scope !== this) return known.scope.behind(known.slot);
      if (!known && invoke)
        throw errorAbout(
          meta,
          'NOT_FOUND',
          'is in a registry of another copy of plugbound: call its own invoke',
        );
      spec = labelOf(meta);
    }
    const isDependant = from.meta.requires !== undefined && (from as Registration).slot.registration !== from;
    const found = (isDependant && this.leaving.find(spec)) || this.catalog.find(spec);
    if (!found) throw this.miss(spec, this.catalog);
    return found;
  }

  /** The plugin behind a handle. Throws where it has gone, and listeners hear of that. */
  behind({ registration, meta }: Slot): Registration {
    if (registration && !this.isClosed) return registration;
    const error = this.isClosed ? closedError() : errorAbout(meta, 'NOT_FOUND', 'is no longer registered');
    this.events.emit('failure', { ...eventOf(meta), error, durationMs: 0 });
    throw error;
  }

  /** The error for a spec that nothing answers, which listeners hear of too. */
  miss(spec: string, catalog: Catalog): PluginError {
    const error = catalog.miss(spec);
    this.events.emit('failure', {
      name: typeof spec === 'string' ? splitSpec(spec).name : '',
      error,
      durationMs: 0,
    });
    return error;
  }

  /** Ends every call and `init` that keeps the registry from closing. Gives the errors of the latter, which have no caller. */
  cancelAll(waitedMs: number): PluginError[] {
    const calls = [...this.pending.all];
    for (const call of calls)
      call.abort(errorAbout(call.target.meta, 'CANCELLED', 'was cancelled, as the registry closed'));
    const labels = [...new Set(calls.map(({ target }) => labelOf(target.meta)))].join(', ');
    if (labels)
      this.events.report(
        new PluginError(
          'CANCELLED',
          `Closing cancelled the calls that still ran after ${waitedMs} ms: ${labels}`,
        ),
      );
    return [...this.requirements.starting].flatMap((lifecycle) => lifecycle.giveUp(waitedMs) ?? []);
  }
}
