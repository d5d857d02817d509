import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/store.js';

const START = fileURLToPath(new URL('../../scripts/start.js', import.meta.url));

test('npm start serves the sample, again and again, and the GET that it prints works', async () => {
  const cwd = temporaryFolder();
  for (const [args, env] of [
    [['--port', '0'], {}],
    [[], { SPARQLP_PORT: '0' }],
  ]) {
    const child = spawn(process.execPath, [START, ...args], { cwd, env: { PATH: process.env.PATH, ...env } });
    const closed = once(child, 'close');
    try {
      let told = '';
      for await (const chunk of child.stderr.iterator({ destroyOnReturn: false })) {
        told += chunk;
        if (told.includes(")'")) break;
      }
      child.stderr.resume();
      const [, url, query] = /curl -G (\S+) .*'query=(.*)'/.exec(told) ?? expect.fail(told);
      expect(url).not.toContain(':7171/');
      const response = await fetch(`${url}?${new URLSearchParams({ query, format: 'csv' })}`);
      expect((await response.text()).split('\r\n').slice(1, -1)).toEqual([
        'Ganymede,2634,1610',
        'Callisto,2410,1610',
        'Io,1822,1610',
        'Europa,1561,1610',
      ]);
    } finally {
      child.kill('SIGTERM');
    }
    expect(await closed).toEqual([0, null]);
  }
});
