import { Parser } from 'sparqljs';
import { describe, expect, test } from 'vitest';
import { PREFIXES, TestStore } from '../support/store.js';
import { endpointWith, localWith, numbered } from './endpoints.js';

const REMOTE = numbered(1500, (n) => `:s${n} :q ${n} .`);
const FEW = ':s1 :p 1 . :s2 :p 2 . :none :p 3 . [] :p 4 . :g { :s3 :p 5 }';
const MANY = numbered(1200, (n) => `:s${n} :p ${n} .`);

describe('only the rows that can matter are fetched', () => {
  test.each([
    ['?s :p ?o . $S', [':s1 1', ':s2 2'], 2],
    ['$S ?s :p ?o', [':s1 1', ':s2 2'], 2],
    ['?s :p ?o . $S FILTER(?o > 1)', [':s2 2'], 1],
    ['?s :p ?o OPTIONAL { $S } FILTER(isIRI(?s))', [':none -', ':s1 1', ':s2 2'], 2],
    ['?s :p ?o MINUS { $S } FILTER(isIRI(?s))', [':none -'], 2],
    ['?s :p ?o FILTER EXISTS { $S }', [':s1 -', ':s2 -'], 2],
    ['GRAPH ?g { ?s :p ?o . $S }', [':s3 3'], 1],
    ['{ SELECT ?s { ?s :p ?o } ORDER BY ?o LIMIT 1 } $S', [':s1 1'], 1],
    ['?s :p ?o { SELECT ?s (COUNT(*) AS ?n) { $S } GROUP BY ?s }', [':s1 1', ':s2 1'], 2],
    ['BIND(7 AS ?n) $S', [':s7 7'], 1],
    ['?s :p 9 . $S', [], 0],
  ])('%s', async (where, expected, rows) => {
    const remote = await endpointWith(REMOTE);
    const local = await localWith(FEW, remote);
    const query = `SELECT ?s ?n { ${where.replace('$S', `SERVICE ${remote.iri} { ?s :q ?n }`)} }`;
    expect(await local.rows(query)).toEqual(expected);
    expect(remote.sent.rows).toBe(rows);
    for (const text of remote.queries) new Parser().parse(text);
  });

  test('under a LIMIT', async () => {
    const remote = await endpointWith(REMOTE);
    const local = await localWith('', remote);
    expect(await local.rows(`SELECT * { SERVICE ${remote.iri} { ?s :q ?n } } OFFSET 2 LIMIT 3`)).toHaveLength(3);
    expect(remote.sent.rows).toBe(5);
  });
});

describe('batches', () => {
  const count = (what, remote, silent = '') =>
    `SELECT (COUNT(${what}) AS ?c) { ?s :p ?o SERVICE ${silent} ${remote.iri} { ?s :q ?n } }`;

  test('give each row once', async () => {
    const remote = await endpointWith(REMOTE);
    expect(await (await localWith(MANY, remote)).rows(count('*', remote))).toEqual(['1200']);
    expect(remote.queries).toHaveLength(3);
  });

  test('do not split a remote blank node', async () => {
    const remote = await endpointWith(numbered(1200, (n) => `:s${n} :q _:same .`));
    expect(await (await localWith(MANY, remote)).rows(count('DISTINCT ?n', remote))).toEqual(['1']);
  });

  test('give way to one request for a small table', async () => {
    const remote = await endpointWith(':s1 :q 1 . :other :q 2 .');
    const local = await localWith(
      numbered(5000, (n) => `:s${n} :p ${n} .`),
      remote,
    );
    expect(await local.rows(count('*', remote))).toEqual(['1']);
    expect(remote.queries).toHaveLength(1);
  });

  test('go on when the endpoint refuses to give its whole table', async () => {
    const remote = await endpointWith(REMOTE, { refuses: (text) => !text.includes('VALUES') });
    const local = await localWith(
      numbered(5000, (n) => `:s${n} :p ${n} .`),
      remote,
    );
    expect(await local.rows(count('*', remote))).toEqual(['1500']);
  });

  test('fail as one: SILENT never keeps a part', async () => {
    const remote = await endpointWith(REMOTE, { refuses: (text) => text.includes('/s700>') });
    const local = await localWith(MANY, remote);
    await expect(local.rows(count('*', remote))).rejects.toThrow(/status 500: out of order/);
    expect(await local.rows(count('*', remote, 'SILENT'))).toEqual(['1200']);
    expect(await local.rows(count('?n', remote, 'SILENT'))).toEqual(['0']);
  });
});

test('terms that an endpoint may hold as values are not sent', async () => {
  const remote = await endpointWith(REMOTE);
  const local = await localWith(':a :p 1, 01 .', remote);
  expect(await local.rows(`SELECT ?s ?n { :a :p ?n SERVICE ${remote.iri} { ?s :q ?n } }`)).toEqual([':s1 1']);
  expect(remote.queries[0]).not.toContain('VALUES');
});

test('a body sees outer variables only within EXISTS', async () => {
  const remote = await endpointWith(':s1 :q 5 . :s2 :q 1 .');
  const local = await localWith(':s1 :p 1 . :s2 :p 2 .', remote);
  const service = `SERVICE ${remote.iri} { ?s :q ?n FILTER(?n > ?o) }`;
  expect(await local.rows(`SELECT ?s { ?s :p ?o ${service} }`)).toEqual([]);
  expect(await local.rows(`SELECT ?s { ?s :p ?o FILTER EXISTS { ${service} } }`)).toEqual([':s1']);
});

describe('a body that reads the outer solution, within a larger EXISTS', () => {
  const data = `:a :max 3; :q 5, 2; :to :b . :b :max 04; :q 1; :to :c . :c :max 1.5; :q 2; :to :a . :d :max 9; :to :a .`;

  test.each([
    ['?s :to ?t SERVICE $E { ?t :q ?n FILTER(?n > ?max) }', [':c']],
    ['?s :q ?n SERVICE $E { ?s :q ?n FILTER(?n > ?max) }', [':a', ':c']],
    ['SERVICE $E { ?s :q ?n BIND(?n - ?max AS ?over) } FILTER(?over > 1)', [':a']],
    ['?s :to ?t OPTIONAL { SERVICE $E { ?t :q ?n FILTER(?n > ?max) } } FILTER(!BOUND(?n))', [':a', ':b', ':d']],
    ['?s :to ?t MINUS { SERVICE $E { ?t :q ?n FILTER(?n > ?max) } }', [':a', ':b', ':d']],
    ['{ SERVICE $E { ?s :q ?n FILTER(?n > ?max) } } UNION { ?s :max 9 }', [':a', ':c', ':d']],
    ['?s :to ?t . ?t :max ?m FILTER EXISTS { ?t :to ?u SERVICE $E { ?t :q ?n FILTER(?n > ?m) } }', [':b', ':c', ':d']],
  ])('%s', async (body, expected) => {
    const remote = await endpointWith(data);
    const local = await localWith(data, remote);
    const query = (service) => `SELECT ?s { ?s :max ?max FILTER EXISTS { ${body.replace('SERVICE $E', service)} } }`;
    expect(await local.rows(query(''))).toEqual(expected);
    expect(await local.rows(query(`SERVICE ${remote.iri}`))).toEqual(expected);
    expect(remote.queries).toHaveLength(1);
    new Parser().parse(remote.queries[0]);
  });

  test.each([
    ['?s :max ?max', '{ ?t :q ?n FILTER(?n > ?max) } UNION { ?t :r ?n }', /outermost group/],
    ['?s :max ?max', 'SELECT ?max { ?t :q ?max } LIMIT 1', /outermost group/],
    ['?s :to ?t OPTIONAL { ?s :q ?max }', '?t :q ?n FILTER(?n > ?max)', /where it is unbound/],
  ])('is refused after %s for { %s }', async (outer, body, reason) => {
    const remote = await endpointWith(data);
    const query = `SELECT ?s { ${outer} FILTER EXISTS { ?s :max ?max SERVICE SILENT ${remote.iri} { ${body} } } }`;
    await expect((await localWith(data, remote)).rows(query)).rejects.toThrow(reason);
  });
});

test('a LIMIT within EXISTS is not passed on', async () => {
  const remote = await endpointWith(REMOTE);
  const local = await localWith(FEW, remote);
  const exists = `EXISTS { SELECT ?s { SERVICE ${remote.iri} { ?s :q ?n } } LIMIT 1 }`;
  expect(await local.rows(`SELECT ?s { ?s :p ?o FILTER ${exists} }`)).toEqual([':s1', ':s2']);
});

test('a variable endpoint is sent its own bindings, and fails on its own', async () => {
  const [one, two] = [await endpointWith(REMOTE), await endpointWith(':s1 :q 70 . :s2 :q 80 .')];
  const broken = await endpointWith('', { refuses: () => true });
  const local = await localWith(
    `:s1 :at ${one.iri} . :s2 :at ${two.iri} . :s3 :at ${broken.iri} . :s4 :at 4 .`,
    one,
    two,
    broken,
  );
  expect(await local.rows('SELECT ?s ?n { SERVICE SILENT ?e { ?s :q ?n } ?s :at ?e }')).toEqual([
    ':s1 1',
    ':s2 80',
    ':s3 -',
    ':s4 -',
  ]);
  expect([one.sent.rows, two.sent.rows]).toEqual([1, 1]);
  expect(await local.rows('SELECT ?n { ?s :at ?e SERVICE ?e { ?s :q ?n } FILTER(?s = :s2) }')).toEqual(['80']);
  await expect(local.rows('SELECT * { :s3 :at ?e SERVICE ?e { ?s :q ?n } }')).rejects.toThrow(/status 500/);
  await expect(local.rows('SELECT * { SERVICE ?e { ?s :q ?n } }')).rejects.toThrow(/binds \?e/);
});

test('one service feeds the next, and a nested one is left to its host', async () => {
  const inner = await endpointWith(REMOTE);
  const outer = await endpointWith(`:a :knows :s4; :at ${inner.iri} .`, { settings: { allowRemote: [inner.url] } });
  const chained = `SELECT ?n { SERVICE ?e { ?s :q ?n } SERVICE ${outer.iri} { :a :knows ?s; :at ?e } }`;
  expect(await (await localWith('', outer, inner)).rows(chained)).toEqual(['4']);
  const nested = `SELECT ?n { SERVICE ${outer.iri} { :a :knows ?s SERVICE ${inner.iri} { ?s :q ?n } } }`;
  expect(await (await localWith('', outer)).rows(nested)).toEqual(['4']);
  expect(inner.sent.rows).toBe(2);
});

test('an update can read a service, and a repeated query asks again', async () => {
  const remote = await endpointWith(':s1 :q 1 .');
  const local = await localWith(FEW, remote);
  const where = `{ ?s :p ?o SERVICE ${remote.iri} { ?s :q ?n } }`;
  expect(await local.rows(`SELECT ?n ${where}`)).toEqual(['1']);
  await remote.store.load(`${PREFIXES} :s2 :q 2 .`);
  expect(await local.rows(`SELECT ?n ${where}`)).toEqual(['1', '2']);
  expect(await local.run('update', { text: `${PREFIXES} INSERT { ?s :copy ?n } WHERE ${where}` })).toEqual({
    inserted: 2,
    deleted: 0,
  });
});

test('a loopback endpoint needs leave', async () => {
  const remote = await endpointWith('');
  await expect(new TestStore().rows(`SELECT * { SERVICE ${remote.iri} {} }`)).rejects.toThrow(/--allow-remote/);
  expect(remote.queries).toEqual([]);
});
