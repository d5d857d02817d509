// The data of the soak runs: batches of items that come and go, under indexes with small and with chunked values.
import type { Random } from '../bench/data/random.js';

export const SHELVES = 3;
export const TAGS = 200;

/** Each has the one parameter `?key`. `keys` are those to compare with the query. */
export const INDEXES = [
  { name: 'tagged', select: '?item', where: '?item <urn:tag> ?key', keys: ['<urn:tag/0>', '<urn:tag/7>'] },
  {
    name: 'shelved',
    select: '?item ?label',
    where: '?item <urn:shelf> ?key ; <urn:label> ?label',
    keys: ['<urn:shelf/0>', '<urn:shelf/2>'],
  },
  {
    name: 'weight',
    select: '(SUM(?weight) AS ?total)',
    where: '?item <urn:tag> ?key GRAPH ?graph { ?item <urn:weight> ?weight }',
    keys: ['<urn:tag/1>', '<urn:tag/none>'],
  },
];
export type Index = (typeof INDEXES)[number];

/** @param revision makes the text differ, so that the index is built again */
export function definition({ name, select, where }: Index, revision = 0): string {
  return `DEFINE OR REPLACE ${name}(?key) AS SELECT ${select} { ${where} FILTER(${revision} >= 0) }`;
}

export function queryOf({ select, where }: Index, key: string): string {
  return `SELECT ${select} { { ${where} } FILTER(sameTerm(?key, ${key})) }`;
}

export type Quad = [subject: string, predicate: string, object: string, graph?: string];

export function batchOf(batch: number, items: number, random: Random): Quad[] {
  return Array.from({ length: items }, (_, n): Quad[] => {
    const item = `<urn:item/${batch}/${n}>`;
    return [
      [item, '<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>', `<urn:kind/${n % 5}>`],
      [item, '<urn:batch>', `<urn:batch/${batch}>`],
      [item, '<urn:shelf>', `<urn:shelf/${random.below(SHELVES)}>`],
      [item, '<urn:tag>', `<urn:tag/${random.below(TAGS)}>`],
      [item, '<urn:label>', `"${`é${random.fraction()}`.repeat(12)}"@en`],
      [item, '<urn:weight>', `"${n}"^^<http://www.w3.org/2001/XMLSchema#integer>`, `<urn:graph/${n % 2}>`],
    ];
  }).flat();
}

/** As `dump` writes it. */
export function lineOf(quad: Quad): string {
  return `${quad.join(' ')} .`;
}

export function insertion(quads: Quad[]): string {
  const blocks = quads.map(([s, p, o, graph]) => (graph ? `GRAPH ${graph} { ${s} ${p} ${o} }` : `${s} ${p} ${o} .`));
  return `INSERT DATA { ${blocks.join('\n')} }`;
}

/** Two operations, of which the first alone would show. */
export function removal(batch: number): string {
  const member = `?item <urn:batch> <urn:batch/${batch}>`;
  return `DELETE { GRAPH ?g { ?item ?p ?o } } WHERE { ${member} GRAPH ?g { ?item ?p ?o } } ;
    DELETE { ?item ?p ?o } WHERE { ${member} ; ?p ?o }`;
}
