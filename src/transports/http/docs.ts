// /docs: Swagger UI, from this server alone. Every address is relative, so the page works under any base path.
import { loadPeers } from '../../node/peer.ts';
import { messageOf, PluginError } from '../../model/error.ts';
import type { Reply } from './reply.ts';

/** Swagger UI sets inline styles, and its icons are data URLs. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  'img-src data:',
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** The token stays in this page's memory. */
const START_SCRIPT = `
const form = document.querySelector('form');
const note = document.querySelector('[role=alert]');

async function start(token) {
  const url = new URL('openapi.json', location.href).href;
  const headers = token ? { authorization: 'Bearer ' + token } : {};
  const response = await fetch(url, { headers });
  const body = await response.json();
  form.hidden = response.status !== 401;
  note.textContent = response.ok || !(token || form.hidden) ? '' : body.detail;
  if (!response.ok) return;
  const viewer = SwaggerUIBundle({
    spec: { ...body, servers: [{ url: new URL('.', url).href.slice(0, -1) }] },
    dom_id: '#viewer',
    validatorUrl: null,
    tryItOutEnabled: true,
    defaultModelsExpandDepth: 0,
  });
  if (token) viewer.preauthorizeApiKey('token', token);
}

const open = (token) => start(token).catch((error) => (note.textContent = error.message));
form.addEventListener('submit', (event) => {
  event.preventDefault();
  open(form.elements.token.value.trim());
});
open();
`;

const escapeHtml = (text: string): string => text.replace(/[&<>]/g, (char) => `&#${char.charCodeAt(0)};`);

const pageOf = (title: string): string => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="docs/swagger-ui.css">
<style>
  body { margin: 0; font-family: sans-serif }
  body > form, body > p:not(:empty) { margin: 2rem }
  .swagger-ui textarea { min-height: 8rem }
  .renderedMarkdown p { white-space: pre-line }
</style>
<form hidden>
  <label>Token <input name="token" type="password" autocomplete="off" required></label>
  <button>Open</button>
</form>
<p role="alert"></p>
<main id="viewer"></main>
<script src="docs/swagger-ui-bundle.js"></script>
<script type="module" src="docs/start.js"></script>
</html>
`;

function file(type: string, body: string, cacheControl = 'no-cache'): Reply {
  const headers = {
    'content-type': `${type}; charset=utf-8`,
    'content-security-policy': POLICY,
    'x-content-type-options': 'nosniff',
    'cache-control': cacheControl,
  };
  return { status: 200, headers, body };
}

/** Node's modules are asked for only here, so that the rest of the handler runs without them. */
async function readViewerFile(name: string): Promise<string> {
  try {
    return await loadPeers('The /docs page', ['swagger-ui-dist'], async () => {
      const { createRequire } = process.getBuiltinModule('node:module');
      const path = createRequire(import.meta.url).resolve(`swagger-ui-dist/${name}`);
      return process.getBuiltinModule('node:fs/promises').readFile(path, 'utf8');
    });
  } catch (error) {
    // Without a cause, the line that installs the viewer reaches whoever opened the page.
    throw error instanceof PluginError ? new PluginError(error.code, messageOf(error)) : error;
  }
}

const redirect = (location: string) => async (): Promise<Reply> => ({
  status: 302,
  headers: { location },
  body: '',
});

export function docsRoutes(title: string): Map<string, () => Promise<Reply>> {
  const viewerFile = (name: string, type: string): (() => Promise<Reply>) => {
    let reply: Reply | undefined;
    return async () => (reply ??= file(type, await readViewerFile(name), 'max-age=3600'));
  };
  const styles = viewerFile('swagger-ui.css', 'text/css');
  return new Map([
    // Where the viewer is missing, that is said in place of a blank page.
    ['/docs', () => styles().then(() => file('text/html', pageOf(title)))],
    ['/docs/', redirect('../docs')],
    ['/docs/start.js', async () => file('text/javascript', START_SCRIPT)],
    ['/docs/swagger-ui.css', styles],
    ['/docs/swagger-ui-bundle.js', viewerFile('swagger-ui-bundle.js', 'text/javascript')],
  ]);
}
