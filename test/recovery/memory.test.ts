import { expect, it, onTestFinished } from 'vitest';
import { Server } from '../../dist/soak/server.js';
import { ENDLESS, NUMBERS, poolWith, serve } from '../support/server.js';
import { TestStore } from '../support/store.js';

it('refuses a text that is too long before it is made, and makes those that fit', async () => {
  const server = await serve(await poolWith('', { settings: { queryMemoryBytes: 64 << 20 } }));
  const ask = async (expression) =>
    (await server.query(`ASK { BIND("${'a'.repeat(30_000)}" AS ?a) FILTER(STRLEN(${expression}) = 60000) }`)).json;
  for (const expression of [
    `CONCAT(${Array(40).fill('?a')})`,
    'REPLACE(?a, "a", ?a)',
    `REPLACE(?a, "(a+)", "${'$1'.repeat(20_000)}")`,
  ]) {
    expect(await ask(expression)).toMatchObject({ status: 422, detail: expect.stringMatching(/text.*--query-memory/) });
  }
  for (const expression of ['CONCAT(?a, ?a)', 'REPLACE(?a, "^a", CONCAT(?a, "b"))']) {
    expect((await ask(expression)).boolean).toBe(true);
  }
});

it('stops a long query when the process is short of memory, whatever the budgets say', async () => {
  const { folder } = await TestStore.with(NUMBERS);
  const server = await Server.start(folder, ['--query-memory', '1g'], 2 ** 25);
  onTestFinished(() => server.process.stop());
  await expect(server.ask('query', ENDLESS)).rejects.toThrow(/^503.*nearly used up its 32 MB/s);
  expect((await server.fetch('/health')).status).toBe(200);
});
