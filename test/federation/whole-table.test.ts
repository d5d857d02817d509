// Sending bindings must never show: each query is also answered with the whole remote table written into it.
import { expect, test } from 'vitest';
import { seededRandom } from '../support/random.js';
import { PREFIXES } from '../support/store.js';
import { endpointWith, localWith } from './endpoints.js';

const VARIABLES = ['?a', '?b', '?c', '?d'];
const NODES = [':n1', ':n2', ':n3', ':n4', ':n5'];
const OBJECTS = [...NODES, ...NODES, '1', '01', '"x"', '"x"@en'];
const SEEDS = Number(process.env.SPARQLP_TEST_SEEDS ?? 2);

function dataOf(random, subjects) {
  return Array.from(
    { length: 12 },
    () => `${random.pick(subjects)} ${random.pick([':p', ':q'])} ${random.pick(OBJECTS)} .`,
  ).join(' ');
}

/** The text of a group, in which `@0`, `@1` and so on stand for the services that it adds to `bodies`. */
function groupOf(random, bodies) {
  const variable = () => random.pick(VARIABLES);
  const triple = () =>
    `${variable()} ${random.pick([':p', ':q', ':p', ':q', ':p*'])} ${random.chance(0.15) ? random.pick(NODES) : variable()} .`;
  const condition = () =>
    random.pick([
      `!BOUND(${variable()})`,
      `isIRI(${variable()})`,
      `${variable()} != ${variable()}`,
      `${variable()} != :n1`,
    ]);
  let assigned = 0;
  const service = (inExists) => {
    const plain = [triple(), `${triple()} ${triple()}`, `{ ${triple()} } UNION { ${triple()} }`];
    // Within EXISTS these would read the outer solution, which a table cannot.
    const scoped = [
      `${triple()} OPTIONAL { ${triple()} }`,
      `${triple()} FILTER(${condition()})`,
      `${triple()} MINUS { ${triple()} }`,
    ];
    return `@${bodies.push({ text: random.pick(inExists ? plain : [...plain, ...scoped]), fails: random.chance(0.1) }) - 1}`;
  };
  const group = (depth, inExists) => {
    const inner = () => group(depth - 1, inExists);
    const leaves = [
      triple,
      triple,
      () => service(inExists),
      () => service(inExists),
      () => `FILTER(${condition()})`,
      () => `VALUES ${variable()} { ${random.pick(NODES)} ${random.pick([...NODES, 'UNDEF'])} }`,
    ];
    const branches = [
      inner,
      () => `OPTIONAL ${inner()}`,
      () => `OPTIONAL ${inner()}`,
      () => `MINUS ${inner()}`,
      () => `${inner()} UNION ${inner()}`,
      () => `FILTER ${random.pick(['', 'NOT'])} EXISTS ${group(depth - 1, true)}`,
      () => `BIND(EXISTS ${group(depth - 1, true)} AS ?x${assigned++})`,
      () => `GRAPH ${random.pick([':n1', '?g', variable()])} ${inner()}`,
      () => `{ SELECT ${random.pick(['', 'DISTINCT'])} ${variable()} ${inner()} }`,
      (key = variable()) => `{ SELECT ${key} (COUNT(*) AS ?x${assigned++}) ${inner()} GROUP BY ${key} }`,
      (key = variable()) => `{ SELECT ${key} ${inner()} ORDER BY STR(${key}) LANG(${key}) ${key} LIMIT 2 }`,
    ];
    const member = () => random.pick(depth > 0 && random.chance(0.5) ? branches : leaves)();
    return `{ ${Array.from({ length: 1 + random.int(3) }, member).join(' ')} }`;
  };
  return group(3, false);
}

async function tableOf(remote, { text, fails }) {
  if (fails) return '{}';
  const tsv = await remote.store.text('query', { text: `${PREFIXES} SELECT * { ${text} }`, format: 'tsv' });
  const [head, ...rows] = tsv.split('\n').slice(0, -1);
  const cells = (row) => row.split('\t').map((term) => term || 'UNDEF');
  return `{ VALUES (${head}) { ${rows.map((row) => `(${cells(row).join(' ')})`).join(' ')} } }`;
}

test.each(Array.from({ length: SEEDS }, (_, seed) => seed + 1))('random queries, seed %i', async (seed) => {
  const random = seededRandom(seed);
  const remote = await endpointWith(dataOf(random, NODES));
  const broken = await endpointWith('', { refuses: () => true });
  const subjects = [...NODES, '_:own'];
  const trig = `${dataOf(random, subjects)} :n1 { ${dataOf(random, subjects)} } :n2 { ${dataOf(random, subjects)} }`;
  const local = await localWith(trig, remote, broken);
  let answered = 0;
  for (let round = 0; round < 80; round++) {
    const bodies = [];
    const query = `SELECT ?a ?b ?c ?d ?g ?x0 ?x1 ${groupOf(random, bodies)}`;
    if (bodies.length === 0) continue;
    const tables = [];
    for (const body of bodies) tables.push(await tableOf(remote, body));
    const services = bodies.map(
      ({ text, fails }) => `SERVICE ${fails ? `SILENT ${broken.iri}` : remote.iri} { ${text} }`,
    );
    const [federated, inlined] = [services, tables].map((texts) => query.replace(/@(\d+)/g, (_, n) => texts[n]));
    const expected = await local.rows(inlined);
    expect(await local.rows(federated), federated).toEqual(expected);
    if (expected.length > 0) answered++;
  }
  expect(answered).toBeGreaterThan(10);
  expect(remote.queries.filter((text) => text.includes('VALUES')).length).toBeGreaterThan(10);
});
