/** So that slow plugins do not hold up each other's answers. */
const MAX_WAIT_MS = 1;

/**
 * Gives a way to put off a write until the requests that have arrived together have all been handled. Writing in one
 * go costs a busy server less than going back and forth between its own code and the kernel's.
 */
export function createOutbox(hasSeveralClients: () => boolean): (write: () => void) => void {
  let writes: (() => void)[] = [];
  let due = 0;
  function flush(): void {
    const all = writes;
    writes = [];
    for (const write of all) write();
  }
  return (write) => {
    if (!hasSeveralClients()) return write();
    const now = performance.now();
    if (writes.push(write) > 1) return now < due ? undefined : flush();
    due = now + MAX_WAIT_MS;
    setImmediate(flush);
  };
}
