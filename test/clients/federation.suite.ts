import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { fuseki } from '../../dist/bench/engines/fuseki.js';
import { oxigraph } from '../../dist/bench/engines/oxigraph.js';
import { numbered } from '../federation/endpoints.js';
import { temporaryFolder } from '../support/store.js';
import { AWKWARD, post, rowsAt, useServer } from './server.js';

describe.each([oxigraph, fuseki])('$name', (engine) => {
  let peer;
  const at = (path) => `http://127.0.0.1:${peer.port}${path}`;
  beforeAll(async () => {
    peer = await engine.start(temporaryFolder());
    const data = `:bob :city "Oslo"; :likes ${JSON.stringify(AWKWARD)}@en; :shoe 42 . :dee :city "Rome" .
      ${numbered(3000, (n) => `:item${n} :price ${n} .`)}`;
    await peer.service.waitUntilUp(() => post(at(peer.updatePath), 'update', `INSERT DATA { ${data} }`));
  });
  afterAll(() => peer?.service.stop());
  const server = useServer(() => ['--allow-remote', at('/')]);
  const service = (body) => `SERVICE <${at(peer.queryPath)}> { ${body} }`;

  test('is joined with, on IRIs, text and numbers', async () => {
    const cities = `SELECT ?who ?city { ?s :knows ?who OPTIONAL { ${service('?who :city ?city')} } }`;
    expect(await server.rows(cities)).toEqual([':bob Oslo', ':cy -']);
    const alike = `SELECT ?who { :ann :name ?name; :age ?age ${service('?who :likes ?name; :shoe ?age')} }`;
    expect(await server.rows(alike)).toEqual([':bob']);
  });

  test('is sent bindings in batches', async () => {
    await post(server.url, 'update', `INSERT DATA { ${numbered(1200, (n) => `:cart :holds :item${2 * n} .`)} }`);
    const total = `SELECT (SUM(?price) AS ?total) { :cart :holds ?item ${service('?item :price ?price')} }`;
    expect(await server.rows(total)).toEqual([`${1199 * 1200}`]);
  });

  test('decides an EXISTS that reads our variables', async () => {
    const dearer = (item) => `EXISTS { ${service(`${item} :price ?price FILTER(?price > ?age)`)} }`;
    const query = `SELECT (${dearer(':item41')} AS ?a) (${dearer(':item43')} AS ?b) { :ann :age ?age }`;
    expect(await server.rows(query)).toEqual(['false true']);
  });

  test('joins with us', async () => {
    const query = `SELECT ?name ?city { ?who :city ?city SERVICE <${server.url}> { ?s :knows ?who; :name ?name } }`;
    expect(await rowsAt(at(peer.queryPath), query)).toEqual([`${AWKWARD} Oslo`]);
  });
});
