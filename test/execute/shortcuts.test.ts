// The executor's shortcuts on doubles, bytes and sorted values, each against a spelling that cannot take them.
import { beforeAll, describe, expect, it } from 'vitest';
import { seededRandom } from '../support/random.js';
import { PREFIXES, TestStore } from '../support/store.js';

const typed = (type, ...forms) => forms.map((form) => `"${form}"^^xsd:${type}`);
const NUMBERS = [
  ...['0', '1', '-1', '01', '3', '30', '0.1', '0.2', '0.3', '0.30000000000000000001', '-0.0', '1.0', '3.0'],
  ...['9007199254740991', '9007199254740992', '9007199254740993', '-9007199254740991', `1${'0'.repeat(400)}`],
  ...[`0.${'0'.repeat(199)}1`, `0.${'0'.repeat(400)}1`, '0.1e0', '0.3e0', '1e300', '1e-300', '-0e0'],
  ...typed('double', 'NaN', 'INF', '-INF'),
  ...typed('float', '0.1', '0.3', '16777217'),
  ...typed('byte', '3', '300'),
];
const TIMES = [
  ...typed('dateTime', '2020-01-01T00:00:00Z', '2020-01-01T01:00:00+01:00', '2020-01-01T00:00:00', 'soon'),
  ...typed('dateTime', '2020-01-01T00:00:00.0000000001Z', '2019-12-31T24:00:00Z', '-0044-03-15T12:00:00Z'),
  ...typed('date', '2020-01-01', '2020-01-01Z', '2020-01-01+14:00', '2020-01-02-10:00', '2019-06-01'),
];
const TEXTS = [
  ...['""', '"n"', '"name"', '"a name"', '"\\name"', '"\\\\name"', '"a\\u0001b"', '"0001"', '"na\\"me"', '"namé"'],
  ...['"name"@en', '"name"@EN-gb', '"nam"@eng', '"x@en"', '"name"@ar--rtl', '"name"@en--ltr', '"😀"', '"\\uFF5E"'],
  ...['"name"^^:t', '"a!"', '"a"', '"a\\t"', 'true', ':name', ':name2', '<http://example.org/a%20name>', '_:name'],
  '<<( :name :name "name"@en )>>',
];
const VALUES = [...NUMBERS, ...TIMES, ...TEXTS];
const ITEMS = 6000;

let store;

beforeAll(async () => {
  const random = seededRandom(3);
  const pairs = VALUES.flatMap((a, i) => VALUES.map((b, j) => `:pair${i}-${j} :a ${a} ; :b ${b} .`));
  const moment = () => new Date(Date.UTC(2019, 0, 1 + random.int(900), random.int(24))).toISOString();
  const items = Array.from({ length: ITEMS }, (_, i) => {
    const odd = (usual) => (random.chance(0.03) ? random.pick(VALUES) : usual);
    const triples = `:i${i} :size ${odd(random.int(4000) / 4 - 200)} ; :when ${odd(`"${moment()}"^^xsd:dateTime`)} ;
      :day ${odd(`"${moment().slice(0, 10)}${random.pick(['', 'Z', '+13:00'])}"^^xsd:date`)} ;
      :label ${odd(`"n${random.int(3000)}"`)} ; :kind :k${random.int(40)} .`;
    return `${triples} ${random.chance(0.9) ? `:g${i % 3} { :i${i} :size ${random.int(900)} }` : ''}`;
  });
  store = await TestStore.with([...pairs, ...items].join('\n'));
});

/** A BIND evaluates its expression value by value. */
async function expectAsBound(pattern, condition, runs = 1) {
  const expected = await store.rows(`SELECT ?s { ${pattern} BIND(${condition} AS ?holds) FILTER(?holds) }`);
  for (let run = 0; run < runs; run++) {
    expect(await store.rows(`SELECT ?s { ${pattern} FILTER(${condition}) }`)).toEqual(expected);
  }
  return expected.length;
}

async function rowsRead(query) {
  const total = (steps) => steps.reduce((sum, it) => sum + it.rowsRead + total(it.pipelines.flat()), 0);
  return total((await store.run('explain', { text: PREFIXES + query })).steps);
}

describe('a condition, and its negation, keep the rows that its value says', () => {
  it.each([
    ...['?a < ?b', '?a >= ?b', '?a = ?b', '?a != ?b', '?a <= 0.3', '3 > ?a', '?a = 1', '?a != 0.1e0'],
    ...['?a + ?b = 0.3', '?a + ?b > 0.3', '?a - ?b > 0', '?a * ?b > 0', '?a * ?b * 1e300 * 1e300 > 1', '?a / ?b < 3'],
    ...['1 / (?a + 0.2 - 0.3) < 1e25', '?a + 1 > ?b', '?b < ?a * 2', '?a > "0.1"^^xsd:float', '?a < 2 + 1'],
    ...['?a < "2020-01-01T00:00:00Z"^^xsd:dateTime', '?a >= xsd:date("2020-01-01")', '?a - ?b < NOW() || ?a < NOW()'],
    ...['LANG(?a) = "en"', '"" != LANG(?a)', 'LANG(?a) = "ar"', 'LANGMATCHES(LANG(?a), "EN")'],
    ...['LANGMATCHES(LANG(?a), "en-GB")', 'LANGMATCHES(LANG(?a), "*")', 'CONTAINS(?a, "name")', 'CONTAINS(?a, "n")'],
    ...['CONTAINS(STR(?a), "0001")', 'CONTAINS(STR(?a), "name")', 'CONTAINS(?a, "é")', 'CONTAINS(?a, "\\"")'],
    ...['STRSTARTS(?a, "na")', 'STRSTARTS(STR(?a), "http://example.org/n")', 'STRENDS(?a, "name")'],
    ...['STRENDS(STR(?a), "1")', 'REGEX(?a, "^na")', 'REGEX(STR(?a), "ame")', 'CONTAINS(?a, "name"@en)'],
    ...['STR(?a) = "name"', 'STR(?a) != "http://example.org/name"', '?a = "name"', '?a = "name"@en-GB'],
    ...['STR(?s) IN ("http://example.org/pair1-2", "b")', '?a = :name || ?b IN ("name", :name) || ?a = "n"'],
    ...['?a IN () || ?b = :name', '?a IN (:name, :name2) || ?b IN (:name, "n")', 'CONTAINS(STR(?a), "00001")'],
    Array.from({ length: 12 }, (_, i) => `?a = ${i}`).join(' || '),
    ...['?a > 1 || LANG(?b) = "en"', '?a > 1 && ?b > 1 || ISIRI(?a)', '?a > 1 || ?missing || ?b < 1'],
  ])('%s', async (condition) => {
    const kept = await expectAsBound('?s :a ?a ; :b ?b', condition);
    const keptByNegation = await expectAsBound('?s :a ?a ; :b ?b', `!(${condition})`);
    expect(kept + keptByNegation).toBeGreaterThan(0);
  });
});

describe('a range of values', () => {
  it.each([
    ['?s :size ?x', '?x >= 0.25 && ?x < 30'],
    ['?s :size ?x', '-190 >= ?x'],
    ['?s :size ?x', '?x = 3'],
    ['?s :size ?x', '?x > 2 * 390'],
    ['GRAPH ?g { ?s :size ?x }', '?x >= 870'],
    ['?s :when ?x', '?x <= "2020-01-01T00:00:00Z"^^xsd:dateTime && ?x > "2019-12-01T00:00:00"^^xsd:dateTime'],
    ['?s :day ?x', '?x >= "2020-01-01"^^xsd:date && ?x <= "2020-01-09Z"^^xsd:date'],
  ])('%s, %s is found by probes once it is asked often', async (pattern, condition) => {
    expect(await expectAsBound(pattern, condition, 7)).toBeGreaterThan(0);
    expect(await rowsRead(`SELECT ?s { ${pattern} FILTER(${condition}) }`)).toBeLessThan(ITEMS / 8);
  });

  it('takes in a write', async () => {
    const before = await expectAsBound('?s :size ?x', '?x > 795', 7);
    await store.run('update', { text: `${PREFIXES} INSERT DATA { :new :size 797.125 }` });
    expect(await expectAsBound('?s :size ?x', '?x > 795', 7)).toBe(before + 1);
  });
});

describe('ORDER BY with LIMIT gives a part of the whole order', () => {
  const patterns = [':size', ':when', ':day', ':label', ':kind'].map((key) => `?s ${key} ?x ; :kind ?k`);
  it.each([
    ...patterns.flatMap((pattern) => ['?x', 'DESC(?x)'].map((keys) => `SELECT ?s ?x { ${pattern} } ORDER BY ${keys}`)),
    'SELECT ?s ?x { ?s :a ?x ; :b ?y FILTER(?y != 1) } ORDER BY DESC(?x) ?y',
    'SELECT ?s { ?s :size ?x } ORDER BY DESC(?x * 2)',
    'SELECT DISTINCT ?x ?k { ?s :day ?x ; :kind ?k } ORDER BY ?x',
    'SELECT ?t { ?s :size ?x ; :kind :k1 BIND(STR(?s) AS ?t) } ORDER BY ?x',
    'SELECT * { { ?s :size ?x } UNION { GRAPH ?g { ?s :size ?x } } OPTIONAL { ?s :day ?d } } ORDER BY DESC(?x)',
  ])('%s', async (query) => {
    const all = await store.select(query);
    for (const [offset, limit] of [0, 1, 7, 30, 90, 120, 0].map((offset, i) => [offset, 1 + i * 4])) {
      expect(await store.select(`${query} LIMIT ${limit} OFFSET ${offset}`)).toEqual(all.slice(offset, offset + limit));
    }
  });

  it('and reads only the rows near the top', async () => {
    const query = 'SELECT * { ?s :label ?label ; :when ?x ; :kind ?k } ORDER BY ?x LIMIT 300';
    for (let run = 0; run < 6; run++) await store.select(query);
    expect(await rowsRead(query)).toBeLessThan(ITEMS);
  });
});

describe('an aggregate of a variable equals that of an expression', () => {
  it.each([
    ['?s :size ?x ; :kind ?k FILTER(DATATYPE(?x) IN (xsd:integer, xsd:decimal, xsd:byte))', 'SUM AVG'],
    ['?s :kind ?k OPTIONAL { ?s :size ?x FILTER(?x > -199 || ?k != :k1) }', 'MIN MAX'],
    ['?s :when ?x ; :kind ?k', 'MIN MAX SUM'],
    ['?s :b ?k ; :a ?x FILTER(?x <= ?k)', 'MIN MAX'],
    ['?s :b ?k ; :a ?x FILTER(?x <= ?k && DATATYPE(?x) IN (xsd:integer, xsd:decimal))', 'SUM AVG'],
  ])('%s', async (pattern, names) => {
    for (const name of names.split(' ')) {
      const query = (operand) => `SELECT ?k (${name}(${operand}) AS ?n) { ${pattern} } GROUP BY ?k`;
      expect(await store.rows(query('?x'))).toEqual(await store.rows(query('COALESCE(?x)')));
    }
  });
});

describe('values that are bound early make no product with', () => {
  const LABELS = Array.from({ length: 40 }, (_, i) => `"n${i}"`).join(', ');
  const keyed = (body) => `?s :kind :k1 { SELECT ?s (COUNT(*) AS ?n) { ${body} } GROUP BY ?s }`;

  it.each([
    `?s :label ?label BIND(?label AS ?copy) FILTER(?copy IN (${LABELS}))`,
    keyed('{ ?s :size ?x } UNION { ?t :size ?x BIND(?t AS ?s) }'),
    keyed('?t :size ?x OPTIONAL { ?t :kind ?s } ?s :label ?label'),
  ])('%s', async (pattern) => {
    expect(await rowsRead(`SELECT * { ${pattern} }`)).toBeLessThan(ITEMS * 4);
  });
});

describe('a subquery is evaluated for the keys that reach it', () => {
  const FEW = '?i :label "n7" ; :kind ?k . ?s :kind ?k ; :size ?x FILTER(?x < -190)';

  it.each([
    [true, 'SELECT ?s (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?s HAVING (COUNT(*) > 1)'],
    [true, 'SELECT DISTINCT ?s ?p { ?s ?p ?o FILTER(!BOUND(?x)) } ORDER BY ?p'],
    [false, 'SELECT ?s { ?s :size ?y } ORDER BY ?y LIMIT 200'],
    [
      false,
      'SELECT ?s (COUNT(*) AS ?n) { ?t :size ?y OPTIONAL { ?t :size ?y FILTER(?y < 0) BIND(?t AS ?s) } } GROUP BY ?s',
    ],
  ])('%s: %s', async (isKeyed, subquery) => {
    for (const group of ['', 'OPTIONAL']) {
      const query = (tail) => `SELECT * { ${FEW} ${group} { ${subquery}${tail} } }`;
      // No key passes an OFFSET.
      const expected = await store.rows(query(isKeyed ? ' OFFSET 0 LIMIT 1000000' : ' OFFSET 0'));
      expect(expected.length).toBeGreaterThan(0);
      expect(await store.rows(query(''))).toEqual(expected);
      if (isKeyed) expect(await rowsRead(query(''))).toBeLessThan(ITEMS / 2);
    }
  });
});
