// Pages that use the built client, in a real browser.
import { readFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { launchBrowser } from '../support/browser.ts';
import { findProgram } from '../support/programs.ts';
import { listenWith } from './web.ts';

export const CLIENT = readFileSync('dist/entries/client.js');
export const CHROMIUM = findProgram('chromium', 'the tests of the client in a browser');

/** The origin of a site that has `/client.js`. */
export const clientSite = () =>
  listenWith(({ url }, response) =>
    url === '/client.js'
      ? response.setHeader('content-type', 'text/javascript').end(CLIENT)
      : response.end('A page'),
  );

export async function pageAt(site: string) {
  const browser = await launchBrowser(CHROMIUM);
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(site);
  return page;
}
