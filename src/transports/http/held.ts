const held = new Set<Request>();

/** A Request follows its sender's signal only weakly: once it is collected, its call could never be cancelled. */
export function whileHeld<Result>(request: Request, work: Promise<Result>): Promise<Result> {
  held.add(request);
  return work.finally(() => held.delete(request));
}
