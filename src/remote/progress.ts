// Progress on its way from a plugin to a remote caller.
import { Context } from '../call/context.ts';
import type { PluginContext, Progress } from '../plugin/types.ts';
import { isObject } from '../values/objects.ts';

/** How many reports may wait for a slow caller. After that the newest takes the place of the last. */
const MAX_WAITING = 64;
const [REPORTS_A_TURN, PAUSE_MS] = [256, 20];

/** Stands between the chunks that `withReports` gives. */
export class Report {
  readonly progress: Progress;

  constructor(progress: Progress) {
    this.progress = progress;
  }
}

/**
 * For a server: the chunks of a call and its {@link Report}s as one sequence, in the order in which they came, at the
 * pace of whoever reads it.
 */
export function withReports(
  open: (onProgress: (progress: Progress) => void) => AsyncIterableIterator<unknown>,
): AsyncIterableIterator<unknown> {
  const waiting: Report[] = [];
  let asked: Promise<IteratorResult<unknown>> | undefined;
  let hasAnswer = false;
  let wake: (() => void) | undefined;
  const chunks = open((progress) => {
    waiting[Math.min(waiting.length, MAX_WAITING - 1)] = new Report(progress);
    wake?.();
  });
  const answered = (): void => {
    hasAnswer = true;
    wake?.();
  };
  /** How many of those that wait were made before the answer. Later ones must not keep it back. */
  let earlier: number | undefined;
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    async next() {
      if (!asked) (asked = chunks.next()).then(answered, answered);
      if (!hasAnswer && waiting.length === 0) await new Promise<void>((resolve) => (wake = resolve));
      if (hasAnswer) earlier = (earlier ?? waiting.length) - 1;
      if ((earlier ?? 0) >= 0) return { done: false, value: waiting.shift() };
      const answer = asked;
      [asked, hasAnswer, earlier] = [undefined, false, undefined];
      return answer;
    },
    return: async () => (await chunks.return?.()) ?? { done: true, value: undefined },
  };
}

/** For a server: the answer of a call, once `send` has had each of its reports in turn. */
export async function reporting<Answer>(
  call: (onProgress: (progress: Progress) => void) => Promise<Answer>,
  send: (progress: Progress) => unknown,
): Promise<Answer> {
  const items = withReports(async function* (onProgress) {
    yield await call(onProgress);
  });
  for (let sent = 1; ; sent++) {
    const { value } = await items.next();
    if (!(value instanceof Report)) return value as Answer;
    await send(value.progress);
    // Not every carrier pushes back, and reports must not flood it.
    if (sent % REPORTS_A_TURN === 0) await new Promise((resume) => setTimeout(resume, PAUSE_MS));
  }
}

/**
 * For a stand-in: what passes a peer's reports on, or undefined where nobody listens. A report may come from anyone,
 * and one that is malformed is not worth the call.
 */
export function progressRelay(context: PluginContext): ((report: unknown) => void) | undefined {
  if (!Context.wantsProgress(context)) return undefined;
  return (report) => {
    const { done, total, message } = isObject(report) ? report : ({} as Partial<Progress>);
    if (!Number.isFinite(done)) return;
    context.progress({
      done: done as number,
      total: Number.isFinite(total) ? (total as number) : undefined,
      message: typeof message === 'string' ? message : undefined,
    });
  };
}
