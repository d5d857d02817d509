import { serve } from '../remote/loopback-server.js';
import { TestStore } from '../support/store.js';

/** An endpoint over a store of its own. `refuses` sees each query and its number, and may fail it. */
export async function endpointWith(trig, { refuses = () => false, settings = {} } = {}) {
  const store = await TestStore.with(trig, settings);
  const queries = [];
  const sent = { rows: 0 };
  // A store's connection runs one command at a time.
  let turn = Promise.resolve();
  const { url, requests } = await serve((_, response) => {
    const text = new URLSearchParams(requests.at(-1).body).get('query');
    queries.push(text);
    if (refuses(text, queries.length)) return response.writeHead(500).end('out of order');
    turn = turn
      .then(() => store.text('query', { text, format: 'json' }))
      .then((json) => {
        sent.rows += JSON.parse(json).results.bindings.length;
        response.end(json);
      })
      .catch((error) => response.writeHead(400).end(error.message));
  });
  return { url, iri: `<${url}>`, queries, sent, store };
}

export function localWith(trig, ...endpoints) {
  return TestStore.with(trig, { allowRemote: endpoints.map(({ url }) => url) });
}

export function numbered(count, line) {
  return Array.from({ length: count }, (_, n) => line(n)).join('\n');
}
