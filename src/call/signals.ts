const followers = new WeakMap<AbortSignal, Set<() => void>>();

/** The callbacks that run when a signal fires. Many calls may share one; a single listener keeps Node from warning of a leak. */
export function followersOf(signal: AbortSignal): Set<() => void> {
  let callbacks = followers.get(signal);
  if (!callbacks) {
    const all = (callbacks = new Set());
    followers.set(signal, all);
    signal.addEventListener('abort', () => all.forEach((callback) => callback()), { once: true });
  }
  return callbacks;
}
