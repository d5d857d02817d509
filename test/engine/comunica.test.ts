import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { ActionContext } from '@comunica/core';
import { Parser, Store } from 'n3';
import { expect, test } from 'vitest';
import { REMOTE_POLICY } from '../../actors/context-keys.js';
import { loadEngine, loadReferenceEngine } from '../../src/engine/comunica.js';
import { allowing, serve } from '../remote/loopback-server.js';

const store = new Store(new Parser().parse('<a:a> <a:knows> <a:b> . <a:b> <a:knows> <a:c> ; <a:age> 20, 22 .'));

async function select(query, policy) {
  const engine = await loadReferenceEngine();
  const rows = await engine.queryBindings(query, { sources: [store], [REMOTE_POLICY.name]: policy });
  return (await rows.toArray()).map((row) =>
    Object.fromEntries([...row].map(([key, term]) => [key.value, term.value])),
  );
}

test('the HTTP bus obeys the policy in the context', async () => {
  const { http } = await loadEngine();
  const { url, requests } = await serve((_, response) => response.end('ok'));
  const fetch = (policy, input = url) =>
    http.mediate({ input, context: new ActionContext().set(REMOTE_POLICY, policy) });
  await expect(fetch(undefined)).rejects.toMatchObject({ code: 'forbidden' });
  await expect(fetch(allowing())).rejects.toMatchObject({ code: 'forbidden' });
  expect(await (await fetch(allowing(url), new Request(url, { method: 'POST', body: 'q' }))).text()).toBe('ok');
  expect(requests).toMatchObject([{ method: 'POST', body: 'q' }]);
});

test('each mediator leads to its own bus', async () => {
  for (const [name, { bus }] of Object.entries(await loadEngine())) {
    expect(bus.name.toLowerCase()).toContain(`#actor${name.toLowerCase()}_`);
  }
});

test('the reference engine answers over an RDF/JS store', async () => {
  const query = `SELECT ?x (SUM(?age) AS ?sum) { <a:a> <a:knows>+ ?x OPTIONAL { ?x <a:age> ?age FILTER(?age > 1) } }
    GROUP BY ?x ORDER BY ?x LIMIT 1`;
  expect(await select(query)).toEqual([{ x: 'a:b', sum: '42' }]);
});

test("the reference engine's SERVICE meets each query's own policy", async () => {
  const bindings = [{ x: { type: 'uri', value: 'a:b' }, name: { type: 'literal', value: 'Bo' } }];
  const { url, requests } = await serve((_, response) => {
    response.writeHead(200, { 'content-type': 'application/sparql-results+json' });
    response.end(JSON.stringify({ head: { vars: ['x', 'name'] }, results: { bindings } }));
  });
  const query = `SELECT ?name { <a:a> <a:knows> ?x SERVICE <${url}/endpoint> { ?x <a:name> ?name } }`;
  expect(await select(query, allowing(url))).toEqual([{ name: 'Bo' }]);
  requests.length = 0;
  await expect(select(query, allowing())).rejects.toThrow(/--allow-remote/);
  expect(requests).toEqual([]);
});

test.each([
  ['engine', '../../package.json'],
  ['reference', '@comunica/query-sparql/package.json'],
])('the compiled %s requires only what %s declares', (name, manifest) => {
  const require = createRequire(import.meta.url);
  const code = readFileSync(require.resolve(`#engines/${name}`), 'utf8');
  const required = [...new Set([...code.matchAll(/require\('([^']+)'\)/g)].map((match) => match[1]))];
  expect(required).toContain('@comunica/core');
  expect(required.filter((dependency) => !(dependency in require(manifest).dependencies))).toEqual([]);
});
