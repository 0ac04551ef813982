import { chromium } from 'playwright-core';

/** With everything off by which Chromium would call out on its own. */
export function launchBrowser(executablePath: string | undefined) {
  const off = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'];
  return chromium.launch({ executablePath, args: off.map((name) => `--disable-${name}`) });
}
