import { once } from 'node:events';
import { serve as listen } from '@hono/node-server';
import { Hono } from 'hono';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { createApp, openStore } from '../../dist/src/index.js';
import { poolWith, serve } from '../support/server.js';
import { PREFIXES, temporaryFolder } from '../support/store.js';
import { visit } from './browser.js';

const MARKUP = '<img src=x onerror=alert(1)><script>alert(2)</script>';
const SCRIPT_IRIS = ['javascript:alert(3)', 'JaVaScRiPt:alert(4)', 'data:text/html,%3Cb%3E', 'vbscript:x'];
const HOSTILE = `
  :a a <javascript:alert(5)> ; :says "${MARKUP}", "=1+1", "x"^^<javascript:alert(6)> ; <javascript:alert(7)> :b ;
    :sees ${SCRIPT_IRIS.map((it) => `<${it}>`).join(', ')}, :b .
  :b :quotes <<( :a <javascript:alert(8)> "${MARKUP}" )>> .`;

describe('data that looks like code', () => {
  let server;
  beforeAll(async () => {
    server = await serve(await poolWith(HOSTILE));
    await server.update(`# ${MARKUP}\nDEFINE <javascript:alert(9)>(?s) AS SELECT ?o { ?s ?p ?o }`);
  });

  it('stays text in every view', async () => {
    const { page, open, press, run, rows, textOf, expectRefusal } = await visit(server.url);
    const expectInert = async (shown) => {
      await textOf('main').toContain(shown);
      expect(await page.locator('main :is(img, script, b, iframe)').count()).toBe(0);
      const links = await page.locator('[href]').evaluateAll((all) => all.map((it) => it.href));
      expect(links.filter((it) => !it.startsWith('http://'))).toEqual([]);
    };
    await run('SELECT ?o { ?s ?p ?o }');
    expect((await rows()).flat()).toEqual(expect.arrayContaining([MARKUP, ...SCRIPT_IRIS]));
    await expectInert(MARKUP);
    expect(await page.locator('td a').first().getAttribute('href')).toMatch(/^http:/);
    await page.getByText(SCRIPT_IRIS[0]).click();
    await run('CONSTRUCT WHERE { ?s ?p ?o }');
    await expectInert('javascript:alert(8)');
    await run(`ASK { ?s ?p "${MARKUP}" }`, 'Explain');
    await textOf('.plan').toContain(MARKUP);
    await expectInert(MARKUP);
    await open('Indexes');
    await page.getByText('Definition and URL').click();
    await press('Try a key');
    await textOf('.summary').toMatch(/^\d+ row/);
    await expectInert(MARKUP);
    await open('Jobs');
    await expectInert('define javascript:alert(9)');
    await open('Schema');
    await page.getByRole('button', { name: 'javascript:alert(5)' }).click();
    await expectInert('javascript:alert(7)');
    await open('Upload');
    expectRefusal(400);
    await page
      .getByLabel('Files')
      .setInputFiles({ name: '<b>.ttl', mimeType: 'text/turtle', buffer: Buffer.from('!') });
    await press('Upload');
    await textOf('.problem').toContain('<b>.ttl');
    await expectInert('<b>.ttl');
  });

  it('is no formula in a downloaded CSV', async () => {
    const { run, download } = await visit(server.url);
    await run('SELECT ?o { ?s ?p ?o FILTER(?o = "=1+1") }');
    expect(await download('Download CSV')).toMatch(/^o\r\n"?'=1\+1"?\r\n$/);
  });

  it('could not be parsed as markup even by a script of the page', async () => {
    const { page, expectLogged } = await visit(server.url);
    expectLogged('TrustedHTML');
    await expect(page.evaluate(() => document.body.insertAdjacentHTML('beforeend', '<b>'))).rejects.toThrow(
      'TrustedHTML',
    );
  });
});

describe('access', () => {
  const DATA = ':a :n 1 .';
  const enter = async ({ page, press }, token) => {
    if (!(await page.getByRole('dialog').isVisible())) await page.locator('header button').click();
    await page.getByLabel('Token', { exact: true }).fill(token);
    await press('Use token');
  };

  it('asks for the token before a write, and keeps it for the tab', async () => {
    const server = await serve(await poolWith(DATA), { token: 'sésame' });
    const user = await visit(server.url);
    const { page, run, press, textOf } = user;
    await textOf('header .badge').toBe('read-only');
    await run('INSERT DATA { <urn:a> <urn:b> 2 }');
    await textOf('.problem').toContain('writing needs the token');
    await press('Enter token', page.getByRole('alert'));
    await enter(user, 'wrong');
    await textOf('dialog .problem').toContain('nothing more with this token');
    await enter(user, 'sésame');
    await textOf('.standing').toBe('Change token');
    await page.reload();
    await run();
    await textOf('.summary').toBe('Inserted 1 quad and deleted 0');
    await press('Change token');
    await press('Forget');
    await textOf('header .badge').toBe('read-only');
  });

  it('shows nothing of the store until it has the read token', async () => {
    const user = await visit((await serve(await poolWith(DATA), { readToken: 'r' })).url);
    await user.textOf('header .badge').toBe('locked');
    await user.textOf('aside').toContain('reading needs a token');
    await enter(user, 'r');
    await user.textOf('aside').toContain('Some triples');
    await user.run('SELECT ?n { ?s ?p ?n }');
    expect(await user.download('Download CSV')).toBe('n\r\n1\r\n');
  });

  it('calls the indexes of a public server, and says why it runs no query', async () => {
    const pool = await poolWith(DATA);
    await pool.run('define', { text: `${PREFIXES}DEFINE n(?format) AS SELECT ?n { ?format :n ?n }` });
    const { page, run, open, press, rows, textOf, download } = await visit((await serve(pool, { public: true })).url);
    await textOf('header .badge').toBe('indexes only');
    await run('ASK {}');
    await textOf('.work .problem').toContain('only its defined patterns');
    await open('Indexes');
    await page.getByLabel('?format').fill(':a');
    await press('Get');
    await expect.poll(rows).toEqual([['1']]);
    expect(await download('Download CSV')).toBe('n\r\n1\r\n');
  });

  it('works when mounted under a path', async () => {
    const store = await openStore(temporaryFolder());
    const app = new Hono().route('/my/data', createApp(store, { log: 'none' }));
    const server = listen({ fetch: app.fetch, hostname: '127.0.0.1', port: 0 });
    onTestFinished(() => Promise.all([store.close(), server.close()]));
    await once(server, 'listening');
    const { run, textOf } = await visit(`http://127.0.0.1:${server.address().port}/my/data`);
    await run('INSERT DATA { <urn:a> <urn:b> 2 }');
    await run('DEFINE b(?s) AS SELECT { ?s <urn:b> ?o }');
    await textOf('.job .badge').toBe('done');
    await run('GET b(<urn:a>)');
    await textOf('td').toBe('2');
  });
});
