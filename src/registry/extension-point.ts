import { accepted, closedError } from '../call/errors.ts';
import { dispatch } from '../call/invoke.ts';
import type { PluginError } from '../model/error.ts';
import type { CallOptions, CallResult, RegisteredMeta } from '../plugin/types.ts';
import type { Declaration, Member } from './contracts.ts';

/** The plugins of a declared contract. An input that the contract refuses rejects once, before any of them runs. */
export interface ExtensionPoint<Map = unknown, ResultMap = unknown> {
  /** The meta of the contract. */
  readonly meta: RegisteredMeta;
  /** The plugins' metas in calling order: the higher `priority` first, then by name. */
  readonly list: () => RegisteredMeta[];
  /** Calls every one at the same time. A failure costs only that plugin's result. */
  readonly all: (
    input: Map,
    options?: CallOptions,
  ) => Promise<(CallResult<ResultMap> & { readonly meta: RegisteredMeta })[]>;
  /** Calls them one by one, until an answer is not null. A failure rejects. */
  readonly first: (input: Map, options?: CallOptions) => Promise<ResultMap | null>;
  /** Calls them one by one, each with the last one's output. With no plugin it gives the input. A failure rejects. */
  readonly pipe: (input: Map, options?: CallOptions) => Promise<ResultMap>;
}

/** At once where it can be. */
function then(result: unknown, next: (value: unknown) => unknown): unknown {
  return result instanceof Promise ? result.then(next) : next(result);
}

function callMember(
  { registration, adapt, outputs }: Member,
  input: unknown,
  options: CallOptions | undefined,
): unknown {
  if (!adapt && !outputs) return dispatch(registration, input, options);
  const { meta } = registration;
  const check = (map: unknown): unknown => accepted(meta, 'output', outputs?.(map), registration.secrets);
  const result = then(adapt ? accepted(meta, 'input', adapt(input)) : input, (map) =>
    dispatch(registration, map, options),
  );
  if (!outputs) return result;
  return then(result, meta.stream ? (chunks) => Promise.all((chunks as unknown[]).map(check)) : check);
}

type MemberResult = CallResult & { readonly meta: RegisteredMeta };

/** Not `Promise.all`, which would cost each plugin one more promise. */
function callAll(
  members: readonly Member[],
  input: unknown,
  options: CallOptions | undefined,
  done: (results: MemberResult[]) => void,
): void {
  const results = new Array<MemberResult>(members.length);
  let missing = members.length;
  if (missing === 0) done(results);
  members.forEach((member, index) => {
    const { meta } = member.registration;
    const succeed = (output: unknown): void => {
      results[index] = { ok: true, output, meta };
      if (--missing === 0) done(results);
    };
    const fail = (error: unknown): void => {
      results[index] = { ok: false, error: error as PluginError, meta };
      if (--missing === 0) done(results);
    };
    try {
      const answer = callMember(member, input, options);
      if (answer instanceof Promise) answer.then(succeed, fail);
      else succeed(answer);
    } catch (error) {
      fail(error);
    }
  });
}

/** For calls one by one, whose time limit is for them all. */
function forWhole(options: CallOptions | undefined): CallOptions | undefined {
  if (typeof options?.timeoutMs !== 'number' || options.timeoutMs === Infinity) return options;
  return { ...options, deadline: Math.min(options.deadline ?? Infinity, Date.now() + options.timeoutMs) };
}

export function extensionPointOf(declaration: Declaration, isClosed: () => boolean): ExtensionPoint {
  const { meta, fromMap } = declaration;

  /** A promise only where the contract's schema has to wait. */
  function check(input: unknown): unknown {
    if (isClosed()) throw closedError();
    return accepted(meta, 'input', fromMap(input));
  }

  /** A plugin may have been replaced or removed while an earlier one ran. */
  function current(member: Member, planned: readonly Member[]): Member | undefined {
    if (isClosed()) throw closedError();
    const { members } = declaration;
    const { slot } = member.registration;
    return members === planned
      ? member
      : members.find(
          ({ registration }) => registration.slot === slot || registration.meta.name === slot.meta.name,
        );
  }

  async function inTurn(input: unknown, options: CallOptions | undefined, isPipe: boolean): Promise<unknown> {
    const checked = check(input);
    if (checked instanceof Promise) await checked;
    const [planned, whole] = [declaration.members, forWhole(options)];
    let map = input;
    for (const next of planned) {
      const member = current(next, planned);
      if (!member) continue;
      let output = callMember(member, map, whole);
      if (output instanceof Promise) output = await output;
      if (isPipe) map = output;
      else if (output !== null && output !== undefined) return output;
    }
    return isPipe ? map : null;
  }

  return {
    meta,
    list: () => (isClosed() ? [] : declaration.members.map(({ registration }) => registration.meta)),
    all: (input, options) =>
      new Promise((resolve, reject) => {
        const checked = check(input);
        const start = (): void => callAll(declaration.members, input, options, resolve);
        if (checked instanceof Promise) checked.then(start, reject);
        else start();
      }),
    first: (input, options) => inTurn(input, options, false),
    pipe: (input, options) => inTurn(input, options, true),
  };
}
