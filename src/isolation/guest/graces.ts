// How long a guest may go on with a call that has been cancelled.
import type { Job } from './job.ts';

/** How long a `cancel` may wait behind an earlier call that has no time limit. */
const MAX_BEHIND_MS = 30_000;

interface GraceEvents {
  /** The guest has had its grace, and has not stopped this call. */
  onExpired(job: Job): void;
  /** A grace has been put off, so the guest is in no danger from that call for now. */
  onPaused(): void;
}

export class Graces {
  /** The cancelled calls whose grace is running. */
  readonly overdue = new Set<Job>();
  /** All of the guest's calls, oldest first. */
  readonly #jobs: ReadonlyMap<unknown, Job>;
  readonly #events: GraceEvents;
  /** Whether the guest has shown that it reads on while a call runs. */
  #isConcurrent: boolean;

  constructor(jobs: ReadonlyMap<unknown, Job>, isConcurrent: boolean, events: GraceEvents) {
    this.#jobs = jobs;
    this.#isConcurrent = isConcurrent;
    this.#events = events;
  }

  start(job: Job, graceMs: number): void {
    const since = Date.now();
    let wasBehind = false;
    const look = (): void => {
      // A guest that answers one at a time has not read `cancel` while an earlier call still runs.
      const earlier = [...this.#jobs.values()].find((other) => other === job || !other.isOver);
      const isBehind =
        !this.#isConcurrent &&
        earlier !== job &&
        Date.now() < (earlier?.call.deadline ?? since + MAX_BEHIND_MS);
      if (!isBehind && !wasBehind) return this.#events.onExpired(job);
      wasBehind = isBehind;
      job.grace?.refresh();
      if (!isBehind) this.overdue.add(job);
      else if (this.overdue.delete(job)) this.#events.onPaused();
    };
    this.overdue.add(job);
    job.grace = setTimeout(look, graceMs);
  }

  /** For every answer, while its call is still among the guest's. */
  onAnswer(job: Job): void {
    if (job.grace) {
      clearTimeout(job.grace);
      this.overdue.delete(job);
    }
    this.#isConcurrent ||= this.#jobs.keys().next().value !== job.id;
  }
}
