/** One query for each kind of work. Most count their rows, so that the operator is timed and not the serialiser. */
import { XSD } from '../../src/rdf/vocabulary.js';
import type { Random } from '../data/random.js';
import { entity, FIRST_YEAR, SHOP, word, YEARS } from '../data/shop.js';
import { Campus, UB_PREFIX } from './lubm.js';
import { type Query, templates } from './query.js';

function count(pattern: string): string {
  return `SELECT (COUNT(*) AS ?n) { ${pattern} }`;
}

export function lubmOperators(universities: number): Query[] {
  const any = new Campus(universities);
  return templates(UB_PREFIX, {
    'join-large': () => count('?s ub:takesCourse ?c ; ub:memberOf ?d'),
    optional: () => `SELECT (COUNT(*) AS ?n) (COUNT(?p) AS ?advised) {
      ?s ub:memberOf ?d OPTIONAL { ?s ub:advisor ?p } }`,
    minus: () => count('?s ub:memberOf ?d MINUS { ?s ub:advisor ?p }'),
    exists: () => count('?s ub:advisor ?p FILTER EXISTS { ?w ub:publicationAuthor ?s }'),
    union: () => count('{ ?s ub:worksFor ?d } UNION { ?s ub:memberOf ?d } ?d ub:subOrganizationOf ?u'),
    'path-sequence': (r) => `SELECT ?s { ?s ub:advisor/ub:worksFor/ub:subOrganizationOf ${any.university(r)} }`,
    'distinct-count': () => 'SELECT (COUNT(DISTINCT ?c) AS ?n) { ?s ub:takesCourse ?c }',
    'count-triples': () => count('?s ?p ?o'),
    'count-by-predicate': () => 'SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p',
    'export-pairs': () => 'SELECT ?s ?p { ?s ub:advisor ?p }',
  });
}

function year(random: Random): number {
  return FIRST_YEAR + random.below(YEARS);
}

export const SHOP_OPERATORS = templates(`PREFIX : <${SHOP}> PREFIX xsd: <${XSD}>`, {
  'join-skewed': (r) => count(`?r :author ?u ; :rating ${r.between(2, 4)} . ?u :follows ?v . ?v :country ?c`),
  'not-exists': () => count('?p a :Product FILTER NOT EXISTS { ?r :product ?p }'),
  'path-transitive': (r) => count(`?c :parent+ ${entity('category', r.between(1, 4))} . ?p :category ?c`),
  'group-few': () => `SELECT ?c (COUNT(*) AS ?n) (SUM(?stars) AS ?total) {
    ?r :rating ?stars ; :author ?u . ?u :country ?c } GROUP BY ?c`,
  'group-many': (r) => `SELECT ?p (COUNT(*) AS ?n) (MAX(?stars) AS ?best) { ?r :product ?p ; :rating ?stars }
    GROUP BY ?p HAVING (COUNT(*) > ${r.between(40, 60)})`,
  'group-decimals': () => `SELECT ?b (AVG(?price) AS ?mean) (MIN(?price) AS ?least) { ?p :brand ?b ; :price ?price }
    GROUP BY ?b`,
  distinct: (r) => `SELECT DISTINCT ?b { ?r :rating ${r.between(2, 4)} ; :product ?p . ?p :brand ?b }`,
  'order-limit': (r) => `SELECT ?when { ?r :written ?when } ORDER BY DESC(?when) LIMIT ${r.between(10, 50)}`,
  'order-text': (r) => `SELECT ?label { ?p :label ?label } ORDER BY ?label LIMIT ${r.between(10, 50)}`,
  'filter-numeric': (r) => count(`?r :votes ?v ; :rating ?stars FILTER (?v * ?stars > ${r.between(100, 200)})`),
  'filter-date': (r) => {
    const from = year(r);
    return count(`?r :written ?when FILTER (?when >= "${from}-03-01T00:00:00Z"^^xsd:dateTime
      && ?when < "${from}-09-01T00:00:00Z"^^xsd:dateTime)`);
  },
  'filter-year': (r) => count(`?p :released ?day FILTER (YEAR(?day) = ${year(r)})`),
  'filter-contains': (r) => count(`?r :text ?text FILTER CONTAINS(?text, "${word(r.between(50, 100))}")`),
  'filter-prefix': (r) => count(`?u :name ?name FILTER STRSTARTS(?name, "${word(r.below(256)).slice(0, 4)}")`),
  'filter-language': () => count('?r :text ?text FILTER (LANG(?text) = "de")'),
  regex: (r) => count(`?r :text ?text FILTER REGEX(?text, "${word(r.between(10, 40))} [a-z]+ (ba|co)", "i")`),
  'export-text': () => 'SELECT ?r ?text ?votes { ?r :text ?text ; :votes ?votes }',
});
