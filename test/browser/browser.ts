// Chromium on the web page. A test fails if its page called another origin, logged an error or opened a dialog.
import { readFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { aptProgram } from '../../dist/scripts/services/install.js';

const OFFLINE = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

let browser;
const visits = [];

beforeAll(async () => {
  browser = await chromium.launch({ executablePath: await aptProgram('chromium', 'chromium'), args: OFFLINE });
});
afterAll(() => browser?.close());
afterEach(async () => {
  for (const { context, faults, expected } of visits.splice(0)) {
    await context.close();
    expect(faults).toEqual(expected);
  }
});

export async function visit(url, options = {}) {
  const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
  const [faults, expected] = [[], []];
  visits.push({ context, faults, expected });
  context.on('request', (request) => {
    if (new URL(request.url()).origin !== new URL(url).origin) faults.push(`request to ${request.url()}`);
  });
  const page = await context.newPage();
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => {
    if (['error', 'warning'].includes(message.type())) faults.push(message.text());
  });
  page.on('dialog', (dialog) => {
    if (dialog.type() !== 'confirm') faults.push(`dialog: ${dialog.message()}`);
    return dialog.accept();
  });
  await page.goto(url);
  await page.locator('main > *').waitFor();

  const press = (name, within = page) => within.getByRole('button', { name, exact: true }).click();
  const type = async (text) => {
    await page.locator('.CodeMirror').click();
    await page.keyboard.press('ControlOrMeta+a');
    await page.keyboard.insertText(text);
    await page.waitForFunction((it) => document.querySelector('.CodeMirror').CodeMirror.getValue() === it, text);
  };
  const settled = () => page.locator('main [aria-busy=true]').first().waitFor({ state: 'detached' });
  return {
    page,
    press,
    type,
    settled,
    open: (name) => page.getByRole('navigation').getByRole('link', { name }).click(),
    editorText: () => page.locator('.CodeMirror').evaluate((it) => it.CodeMirror.getValue()),
    /** Polls the text of what matches. */
    textOf: (selector) => expect.poll(async () => (await page.locator(selector).allInnerTexts()).join('\n')),
    rows: () =>
      page.locator('tbody tr').evaluateAll((rows) => rows.map((row) => [...row.cells].map((it) => it.textContent))),
    /** Chromium logs each reply with an error status. */
    expectRefusal: (status) => expected.push(expect.stringContaining(`status of ${status}`)),
    expectLogged: (text) => expected.push(expect.stringContaining(text)),
    async run(text, action = 'Run') {
      if (text) await type(text);
      await press(action);
      await settled();
    },
    async download(name) {
      const [file] = await Promise.all([page.waitForEvent('download'), press(name)]);
      return readFileSync(await file.path(), 'utf8');
    },
  };
}
