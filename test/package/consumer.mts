// A user's program. It is compiled and run beside the installed package, not here.
import { createApp, openStore, type Rows, SparqlpError, type Store } from 'sparqlp';

const store: Store = await openStore('library-db');
const { added } = await store.load('moons.ttl');
await store.define('DEFINE moons(?planet) AS SELECT ?name { ?planet <urn:moon> ?name } ORDER BY ?name');
await store.update('INSERT DATA { <urn:earth> <urn:moon> "Moon" }');
const rows: Rows = await store.get('moons', ['<urn:mars>']);
const names: (string | undefined)[] = (await rows.toArray()).map(({ name }) => name?.value);
const reply = await createApp(store).request('/patterns/moons/results?planet=urn:earth&format=csv');
const refusal = await store.query('SELECT').catch((error: unknown) => error instanceof SparqlpError && error.code);
await store.close();
console.log(JSON.stringify({ added, names, served: await reply.text(), refusal }));

export function misuse(): void {
  // @ts-expect-error: the declarations are real ones, which know that a query is text
  void store.query(1);
}
