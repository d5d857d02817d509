// Answers worked out from the specification, for the kinds of query that engines tend to get wrong.
import { beforeAll, describe, expect, it } from 'vitest';
import { TestStore } from '../support/store.js';

let store;
beforeAll(async () => {
  store = await TestStore.with(`
    :a :n 1 . :b :n "01"^^xsd:integer . :c :n 1.0 . :d :n 2 .
    :a :big 9007199254740993 . :b :big 9007199254740992 . :c :big 9007199254740992.5 .
    :a :text "\\uFB01" . :b :text "\\U0001F600" . :c :text "z" .
    :a :next :b . :b :next :c . :c :next :a . :a :label "A" . _:x :part :a . :d :holds [ :holds [ :holds :b ] ] .
    :r :mixed -1, 3, "0.1"^^xsd:float, "NaN"^^xsd:double, "INF"^^xsd:double, "5", "2020-01-01"^^xsd:date .
    :r :says <<( :a :next :b )>>, <<( :b :next :b )>>, :plain .
    :g { :a :in 1, 2 . :a :next :z } :h { :a :in 2, 3, 4 }`);
});

const CASES = {
  'equal values with different lexical forms': [
    ['SELECT ?s { ?s :n 1 }', ':a'],
    ['SELECT ?s { ?s :n ?n FILTER(?n = 1) }', ':a|:b|:c'],
    ['SELECT ?s { ?s :n ?n FILTER(?n IN (1)) }', ':a|:b|:c'],
    ['SELECT ?s { ?s :n ?n FILTER(sameTerm(?n, 01)) }', ':b'],
    ['SELECT (COUNT(DISTINCT ?n) AS ?c) { ?s :n ?n }', '4'],
    ['SELECT ?t { :a :n ?n . ?t :n ?n }', ':a'],
    ['SELECT ?t { :a :n ?n . ?t :n ?m FILTER(?n = ?m) }', ':a|:b|:c'],
    ['SELECT ?t { :a :big ?n . ?t :big ?m FILTER(?n = ?m) }', ':a'],
    ['SELECT ?s { ?s :n ?n } ORDER BY ?n DESC(?s) LIMIT 1', ':c'],
  ],
  'numbers beyond a double': [
    ['SELECT ?s { ?s :big ?n FILTER(?n > 9007199254740992) }', ':a|:c'],
    ['SELECT ?s { ?s :big ?n } ORDER BY ?n LIMIT 1 OFFSET 1', ':c'],
    ['SELECT (SUM(?n) AS ?t) (MAX(?n) AS ?m) { ?s :big ?n FILTER(?s != :c) }', '18014398509481985 9007199254740993'],
  ],
  'comparisons with a constant': [
    ['SELECT ?v { ?s :mixed ?v FILTER(?v > 0.1) }', '"INF"^^xsd:double|3'],
    ['SELECT ?v { ?s :mixed ?v FILTER(0.1 >= ?v) }', '"0.1"^^xsd:float|-1'],
    ['SELECT (COUNT(*) AS ?c) { ?s :mixed ?v FILTER(isNumeric(?v) && ?v != 3) }', '4'],
    ['SELECT ?v { ?s :mixed ?v FILTER(?v < "2020-01-02Z"^^xsd:date) }', '"2020-01-01"^^xsd:date'],
    ['SELECT ?v { ?s :mixed ?v FILTER(?v < "2020-01-01-05:00"^^xsd:date) }', ''],
  ],
  'strings by code point': [
    ['SELECT ?s { ?s :text ?t } ORDER BY DESC(?t) LIMIT 1', ':b'],
    ['SELECT ?s { ?s :text ?t FILTER(?t > "\\uFB01") }', ':b'],
  ],
  'computed terms': [
    ['SELECT ?s { BIND(1 + 1 AS ?n) ?s :n ?n }', ':d'],
    ['SELECT ?s { BIND(40 + 2 AS ?n) ?s :n ?n }', ''],
    ['SELECT DISTINCT ?n { { BIND(40 + 2 AS ?n) } UNION { VALUES ?n { 42 } } }', '42'],
    ['SELECT ?o { BIND(IRI(CONCAT(STR(:), "a")) AS ?s) ?s :label ?o }', '"A"'],
  ],
  'the scope of FILTER and BIND': [
    ['SELECT ?m { :d :n ?n OPTIONAL { :a :n ?m FILTER(?n = 2) } }', '1'],
    ['SELECT ?m { :d :n ?n OPTIONAL { { :a :n ?m FILTER(?n = 2) } } }', '-'],
    ['SELECT ?m { :d :n ?n { BIND(?n AS ?m) } }', '-'],
    ['SELECT ?n ?l { :d :n ?n OPTIONAL { :a :label ?l OPTIONAL { :a :n ?n } } }', '2 -'],
    ['SELECT (COUNT(DISTINCT ?r) AS ?c) { { BIND(RAND() AS ?r) } ?s :n ?n }', '1'],
  ],
  'correlated EXISTS': [
    ['SELECT ?s { ?s :n ?n FILTER NOT EXISTS { ?t :n ?m FILTER(?m > ?n) } }', ':d'],
    ['SELECT ?s { ?s :n ?n FILTER EXISTS { { SELECT ?s { ?s :next ?o } LIMIT 1 } } }', ':a|:b|:c'],
    ['SELECT ?s { ?s :n ?n FILTER EXISTS { { SELECT ?o { ?s :label ?o } } } }', ':a|:b|:c|:d'],
  ],
  'unbound values in joins and MINUS': [
    ['SELECT ?x ?y { VALUES (?x ?y) { (1 UNDEF) } VALUES (?x ?y) { (UNDEF 2) (3 4) } }', '1 2'],
    ['SELECT ?s { ?s :label ?l MINUS { ?x :next ?y } }', ':a'],
    ['SELECT ?s { ?s :next ?o OPTIONAL { ?s :label ?l } MINUS { ?x :label ?l } }', ':b|:c'],
  ],
  'variables that a subquery hides': [
    ['SELECT ?s ?n { ?s :n ?n { SELECT ?s { ?s :label ?n } } }', ':a 1'],
    ['SELECT ?n { { SELECT ?s { ?s :label ?n } } }', '-'],
  ],
  'GRAPH around subqueries, aggregates and empty groups': [
    ['SELECT ?g { GRAPH ?g {} }', ':g|:h'],
    ['SELECT (COUNT(*) AS ?c) { GRAPH :absent {} }', '0'],
    ['SELECT ?g ?c { GRAPH ?g { SELECT (COUNT(*) AS ?c) { ?s :next ?o } } }', ':g 1|:h 0'],
    ['SELECT ?g ?o { GRAPH ?g { SELECT ?o { :a :in ?o } ORDER BY ?o LIMIT 1 } }', ':g 1|:h 2'],
    ['SELECT ?g { GRAPH ?g { FILTER(BOUND(?g)) } }', ''],
    ['SELECT ?g ?o { GRAPH ?g { OPTIONAL { :a :next ?o } } }', ':g :z|:h -'],
  ],
  paths: [
    ['SELECT ?o { :absent :next* ?o }', ':absent'],
    ['SELECT ?o { VALUES ?s { :absent } ?s :next* ?o }', ''],
    ['SELECT ?o { VALUES ?s { "A" } ?s :next? ?o }', '"A"'],
    ['SELECT ?s { ?s :next+ ?s }', ':a|:b|:c'],
    ['SELECT ?o { :a :next|:next ?o }', ':b|:b'],
    ['SELECT ?o { :a (:next|:next)? ?o }', ':a|:b'],
  ],
  'aggregates over nothing': [
    ['SELECT (COUNT(*) AS ?c) (SUM(?o) AS ?t) (MIN(?o) AS ?m) (GROUP_CONCAT(?o) AS ?g) { ?s :none ?o }', '0 0 - ""'],
    ['SELECT (COUNT(*) AS ?c) { ?s :none ?o } GROUP BY ?s', ''],
    ['SELECT (COUNT(DISTINCT ?s) AS ?c) { ?s :none ?o }', '0'],
  ],
  'one triple in several merged graphs': [
    ['SELECT ?o FROM :g FROM :h { :a :in ?o }', '1|2|3|4'],
    ['SELECT (COUNT(*) AS ?c) FROM :g FROM :h FROM :g { ?s :in ?o }', '4'],
    ['SELECT (COUNT(*) AS ?c) { GRAPH ?g { ?s :in ?o } }', '5'],
    ['SELECT ?g FROM :g { GRAPH ?g { ?s ?p ?o } }', ''],
  ],
  'triple terms': [
    ['SELECT ?s ?o { :r :says <<( ?s :next ?o )>> }', ':a :b|:b :b'],
    ['SELECT ?s { :r :says <<( ?s ?p ?s )>> }', ':b'],
    ['SELECT ?l { :r :says <<( ?s ?p ?o )>> . ?s :label ?l }', '"A"'],
  ],
};

describe.each(Object.entries(CASES))('%s', (_, cases) => {
  it.each(cases)('%s', async (query, expected) => {
    expect((await store.rows(query)).join('|')).toBe(expected);
  });
});

describe('graph results', () => {
  const triples = async (text) => {
    const lines = await store.text('query', { text: `PREFIX : <http://example.org/> ${text}`, format: 'ntriples' });
    return lines
      .replace(/<http:..example.org.(\w+)>/g, ':$1')
      .split('\n')
      .filter(Boolean)
      .sort();
  };

  it('CONSTRUCT gives each triple once, and leaves out those that RDF does not allow', async () => {
    expect(
      await triples('CONSTRUCT { :x :y :z . ?l :of ?s . ?s :has ?l } { ?s :next ?o OPTIONAL { ?s :label ?l } }'),
    ).toEqual([':a :has "A" .', ':x :y :z .']);
  });

  it('CONSTRUCT makes new blank nodes for each solution', async () => {
    const lines = await triples('CONSTRUCT { _:n :from ?s ; :to ?o } { ?s :next ?o }');
    expect([lines.length, new Set(lines.map((line) => line.split(' ')[0])).size]).toEqual([6, 3]);
  });

  it('DESCRIBE follows blank nodes, and only those', async () => {
    expect((await triples('DESCRIBE ?s { ?s :n 2 }')).map((line) => line.split(' ')[1]).sort()).toEqual([
      ':holds',
      ':holds',
      ':holds',
      ':n',
    ]);
  });
});
