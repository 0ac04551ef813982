import { Validator } from '@seriousme/openapi-schema-validator';
import { Ajv2020 } from 'ajv/dist/2020.js';
import type { Browser } from 'playwright-core';
import { fromJsonSchema, PluginRegistry } from 'plugbound';
import { createHttpHandler } from 'plugbound/http';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { launchBrowser } from '../support/browser.ts';
import { findProgram } from '../support/programs.ts';
import { sharedRegistry } from './cases.ts';
import { streamRegistry } from './stream-cases.ts';
import { listen, meta, post, UNDESCRIBABLE } from './web.ts';

async function documentOf(registry: PluginRegistry, options = {}) {
  const request = new Request('http://localhost/openapi.json', { headers: { authorization: 'Bearer abc' } });
  const response = await createHttpHandler(registry, options)(request);
  const document = await response.json();
  expect(await new Validator().validate(structuredClone(document))).toEqual({ valid: true });
  return document;
}

function inputCheck(document, path: string) {
  const { schema } = document.paths[path].post.requestBody.content['application/json'];
  return new Ajv2020({ strict: false, validateFormats: false }).compile({
    ...schema,
    components: document.components,
  });
}

describe('the OpenAPI document', () => {
  it('is valid, with a path for each name and for each of several versions', async () => {
    const { paths, security } = await documentOf(sharedRegistry(), { token: 'abc' });
    const summaries = Object.entries(paths).flatMap(([path, { post }]) =>
      /tax|job/.test(path) ? `${path} ${post.summary}` : [],
    );
    expect(summaries.sort()).toEqual([
      '/plugins/job job@1.0.0',
      '/plugins/tax tax@1.10.0',
      '/plugins/tax@1.10.0 tax@1.10.0',
      '/plugins/tax@1.9.0 tax@1.9.0',
      '/plugins/tax@2.0.0-rc.1 tax@2.0.0-rc.1',
    ]);
    expect(security).toEqual([{ token: [] }]);
    expect(Object.keys((await documentOf(new PluginRegistry())).paths)).toEqual(['/plugins']);
  });

  it('describes the events that a stream really sends', async () => {
    const registry = streamRegistry();
    const { paths, components } = await documentOf(registry);
    const { content } = paths['/plugins/count'].post.responses[200];
    const ajv = new Ajv2020({ strict: false, validateFormats: false });
    const kinds = content['text/event-stream'].schema.items.oneOf;
    const { url } = await listen(registry);
    const seen = new Set();
    for (const after of ['nothing', 'refuse']) {
      const text = await (await post(`${url}/plugins/count`, { count: 1, reports: true, after })).text();
      for (const [, event, data] of text.matchAll(/(?:event: (.*)\n)?data: (.*)\n\n/g)) {
        const kind = kinds.find((each) => ajv.validate(each, { ...(event && { event }), data }));
        expect(ajv.validate({ ...kind.properties.data.contentSchema, components }, JSON.parse(data))).toBe(
          true,
        );
        seen.add(kind);
      }
    }
    expect(seen).toEqual(new Set(kinds));
    expect(content['application/json'].schema.items).toEqual(kinds[0].properties.data.contentSchema);
  });

  it('keeps recursive types of the same name apart', async () => {
    const tree = (type: string) =>
      fromJsonSchema({
        $ref: '#/$defs/a~1%20tree',
        $defs: {
          'a/ tree': { type: 'object', properties: { leaf: { type }, next: { $ref: '#/$defs/a~1%20tree' } } },
        },
      });
    const registry = new PluginRegistry();
    registry.register(meta('geo.find', { input: tree('string') }), () => ({}));
    registry.register(meta('geo_find', { input: tree('number') }), () => ({}));
    const document = await documentOf(registry);
    const checks = ['geo.find', 'geo_find'].map((name) => inputCheck(document, `/plugins/${name}`));
    expect(checks.map((check) => check({ next: { next: { leaf: 'x' } } }))).toEqual([true, false]);
    expect(checks.map((check) => check({ next: { next: { leaf: 1 } } }))).toEqual([false, true]);
  });

  it('rewrites keywords, and not data that looks like them', async () => {
    const properties = {
      description: { type: 'object', default: { description: '<b>' }, description: '<b>' },
    };
    const registry = new PluginRegistry();
    registry.register(meta('a', { input: fromJsonSchema({ type: 'object', properties }) }), () => ({}));
    const { components } = await documentOf(registry);
    expect(components.schemas['a.1.0.0.input'].properties.description).toMatchObject({
      default: { description: '<b>' },
      description: '\\<b\\>',
    });
  });

  it('has paths that work for any name, and operations that are distinct', async () => {
    const names = ['@acme/tax', '{id}', '..', '税', '金', '__proto__', 'registry.list', 'Problem'];
    const registry = new PluginRegistry();
    for (const name of names) registry.register(meta(name), () => ({ name }));
    const { url } = await listen(registry);
    const { paths } = await documentOf(registry);
    const calls = Object.keys(paths)
      .slice(0, -1)
      .map(async (path) => (await (await post(url + path)).json()).name);
    expect(await Promise.all(calls)).toEqual(names);
    const ids = Object.values(paths).map((item) => (item.post ?? item.get).operationId);
    expect(new Set(ids).size).toBe(names.length + 1);
  });

  it('hides no plugin because of one that cannot be described', async () => {
    const registry = sharedRegistry();
    registry.register(meta('odd', { input: UNDESCRIBABLE }), () => ({}));
    const log = vi.fn();
    const document = await documentOf(registry, { log });
    expect(inputCheck(document, '/plugins/odd')(5)).toBe(true);
    expect(inputCheck(document, '/plugins/job')({})).toBe(false);
    expect(log.mock.calls).toMatchObject([[{ code: 'INVALID_SCHEMA', plugin: 'odd' }]]);
  });
});

const executablePath = findProgram('chromium', 'the tests of the /docs page');

describe.skipIf(!executablePath)('the /docs page', () => {
  const HTML =
    '<img src=x onerror="window.HIT=1"><script>window.HIT=1</script> <b>a</b> *b* [c](d) &amp; `e` \\';
  let browser: Browser;
  beforeAll(async () => {
    browser = await launchBrowser(executablePath);
  });
  afterAll(() => browser?.close());

  async function open(options = {}) {
    const registry = new PluginRegistry();
    const input = fromJsonSchema({
      type: 'object',
      required: ['n'],
      properties: { n: { type: 'number', description: `Field ${HTML}` } },
    });
    registry.register(
      { ...meta('double'), description: `Doubles. ${HTML}\n# Plain\n- too`, input },
      ({ n }) => ({ result: n * 2 }),
    );
    const { url } = await listen(registry, options);
    const page = await browser.newPage({ viewport: { width: 1200, height: 1500 } });
    onTestFinished(() => page.close());
    page.setDefaultTimeout(90_000);
    const problems: string[] = [];
    page.on('request', (request) => request.url().startsWith(url) || problems.push(request.url()));
    page.on('pageerror', (error) => problems.push(error.message));
    page.on('console', (line) => /Content.Security/.test(line.text()) && problems.push(line.text()));
    await page.goto(`${url}/docs/`);
    async function call() {
      await page.getByText('double@1.0.0').first().click();
      await page.locator('textarea').fill('{"n": 21}');
      await page.getByRole('button', { name: 'Execute' }).click();
      return JSON.parse(await page.locator('.live-responses-table .highlight-code code').first().innerText());
    }
    return { page, problems, call };
  }

  it('makes a call, shows HTML as text, and asks no other server for anything', async () => {
    const { page, problems, call } = await open({ title: 'Tools </title><b>' });
    expect(await call()).toEqual({ result: 42 });
    if (process.env.DOCS_SCREENSHOT) await page.screenshot({ path: process.env.DOCS_SCREENSHOT });
    const description = page.locator('.opblock-description').first();
    expect(await description.innerText()).toBe(`Doubles. ${HTML}\n# Plain\n- too`);
    await page.getByRole('tab', { name: 'Schema' }).first().click();
    await page.getByRole('button', { name: 'Expand all' }).first().click();
    expect(await page.getByText('Field <img').first().innerText()).toBe(`Field ${HTML}`);
    expect(await page.locator('#viewer :is(img, script, b)').count()).toBe(0);
    expect([await page.title(), await page.evaluate('window.HIT'), problems]).toEqual([
      'Tools </title><b>',
      undefined,
      [],
    ]);
  });

  it('works with a token, under a base path', async () => {
    const { page, problems, call } = await open({ token: 'abc', basePath: '/api' });
    const enter = async (token: string) => {
      await page.getByLabel('Token').fill(token);
      await page.getByRole('button', { name: 'Open' }).click();
    };
    await enter('wrong');
    await page.getByText('The token is wrong').waitFor();
    await enter('abc');
    expect(await call()).toEqual({ result: 42 });
    expect(problems).toEqual([]);
  });
});
