// Servers and workers as the processes that users run, and comparisons of their indexes with an embedded store's.
import { expect } from 'vitest';
import { Service } from '../../dist/scripts/services/process.js';
import { CLI } from '../support/cli.js';
import { PREFIXES } from '../support/store.js';

const PEOPLE = 300;

export const DATA = [
  ...Array.from({ length: PEOPLE }, (_, n) => `:p${n} :in :team${n % 7} ; :name "né ${n}"@fr ; :age ${n % 40} .`),
  ':p1 :nick "one" .',
].join('\n');

const people = Array.from({ length: PEOPLE }, (_, n) => ({ who: `http://example.org/p${n}` }));

/** Each has every key that is present, and one that is not. `pairs` has values of many chunks. */
export const INDEXES = {
  card: {
    text: 'DEFINE card(?who) AS SELECT ?name ?nick { ?who :name ?name OPTIONAL { ?who :nick ?nick } }',
    keys: [...people, { who: 'urn:absent' }],
  },
  peers: {
    text: 'DEFINE peers(?team, ?age) AS SELECT (COUNT(*) AS ?n) { ?who :in ?team ; :age ?age }',
    keys: Array.from({ length: 8 * 40 }, (_, n) => ({ team: `http://example.org/team${n % 8}`, age: n >> 3 })),
  },
  pairs: {
    text: 'DEFINE pairs(?team) AS SELECT ?a ?b ?name { ?a :in ?team . ?b :in ?team ; :name ?name } ORDER BY ?a ?b',
    keys: Array.from({ length: 8 }, (_, n) => ({ team: `http://example.org/team${n}` })),
  },
  everyone: { text: 'DEFINE everyone() AS SELECT ?a ?b { ?a :age ?n . ?b :in :team1 } ORDER BY ?a ?b', keys: [{}] },
};

/** Waits for a state, for as long as a slow machine may need. */
export const eventually = (probe) => expect.poll(probe, { timeout: 120_000, interval: 50 });

export class Nodes {
  running = [];

  async server(...flags) {
    const service = await this.start(['serve', '--port', '0', '--workers', '2', ...flags], /at (http:\S+)\/sparql/);
    const [, url] = /at (http:\S+)\/sparql/.exec(service.output);
    const send = (text, headers = {}) =>
      fetch(`${url}/sparql`, {
        method: 'POST',
        body: new URLSearchParams({ [/^(INSERT|DELETE|CLEAR)/.test(text) ? 'update' : 'query']: PREFIXES + text }),
        headers: { accept: 'text/csv', ...headers },
      });
    return {
      url,
      service,
      send,
      text: async (text) => (await send(text)).text(),
      json: async (path, init) => (await fetch(url + path, init)).json(),
      async change(text) {
        const reply = await send(text);
        const report = await reply.json();
        expect(reply.status, report.detail).toBe(200);
        return report;
      },
      /** Returns the job's path. */
      submit: async (text) => (await send(text, { prefer: 'respond-async' })).headers.get('location'),
    };
  }

  worker(...flags) {
    return this.start(['worker', ...flags], /Working on/);
  }

  async start(args, ready) {
    const service = new Service(process.execPath, [CLI, ...args]);
    this.running.push(service);
    await service.waitUntilUp(async () => expect(service.output).toMatch(ready));
    return service;
  }

  async kill() {
    for (const service of this.running) service.signal('SIGKILL');
    await Promise.all(this.running.splice(0).map(({ ended }) => ended));
  }
}

export function resultsOf(server, name, key, query = '', init = {}) {
  return fetch(`${server.url}/patterns/${name}/results?format=tsv&${new URLSearchParams(key)}${query}`, init);
}

/** @param embedded a `TestStore` that has the index */
export function expectedText(embedded, name, key, window = '') {
  const terms = Object.values(key).map((value) => (typeof value === 'number' ? value : `<${value}>`));
  return embedded.text('get', { text: `GET ${name}(${terms}) ${window}`, format: 'tsv' });
}

export async function expectEveryKey(server, embedded, name) {
  for (const key of INDEXES[name].keys) {
    const actual = await (await resultsOf(server, name, key)).text();
    expect(actual, `${name}(${Object.values(key)})`).toBe(await expectedText(embedded, name, key));
  }
}
