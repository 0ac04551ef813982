type Write = (text: string | Uint8Array, done: (error?: Error | null) => void) => unknown;

let writeProtocol: Write | undefined;

/** The real standard output. From the first call on, nothing else reaches it. */
export function protocolOutput(): Write {
  if (writeProtocol) return writeProtocol;
  const { stdout, stderr } = process;
  writeProtocol = stdout.write.bind(stdout);
  stdout.write = (...args: unknown[]): boolean => {
    stderr.write(...(args as Parameters<typeof stderr.write>));
    // Whoever got false would wait for standard output to drain, which it never would.
    return true;
  };
  return writeProtocol;
}

/**
 * Sends `console.log` and `process.stdout.write` to standard error for the rest of the process.
 * {@link serveMcpStdio} does so itself; call this earlier if plugins print while they load.
 *
 * @example
 * reserveStdout();
 * for (const plugin of await loadPlugins('plugins')) registry.register(plugin);
 * await serveMcpStdio(registry);
 */
export function reserveStdout(): void {
  protocolOutput();
}
