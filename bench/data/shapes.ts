/** Data and queries of the kinds that make engines go quadratic, each with the answer it must give. */
export interface Shape {
  name: string;
  size: number;
  /** N-Quads. */
  data(size: number): Iterable<string>;
  queries: { name: string; text(size: number): string; rows(size: number): number }[];
}

const CHAINS = 200;

function iri(name: string, index: number | string = ''): string {
  return `<http://example.org/${name}${index}>`;
}

function list(count: number, item: (index: number) => string): string {
  return Array.from({ length: count }, (_, index) => item(index)).join('');
}

export const SHAPES: Shape[] = [
  {
    name: 'predicates',
    size: 40_000,
    data: (size) => [list(size, (i) => `${iri('s', i)} ${iri('p', i)} ${iri('s', (i + 1) % size)} .\n`)],
    queries: [
      { name: 'lookup', text: () => `SELECT * { ${iri('s', 1)} ?p ?o }`, rows: () => 1 },
      { name: 'join', text: () => 'SELECT ?a ?c { ?a ?p ?b . ?b ?q ?c }', rows: (size) => size },
      { name: 'group', text: () => 'SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o } GROUP BY ?p', rows: (size) => size },
    ],
  },
  {
    name: 'graphs',
    size: 100_000,
    data: (size) => [
      list(size, (i) => `${iri('s', i)} ${iri('p')} ${iri('o', i)} ${iri('g', i)} .\n`),
      list(size, (i) => `${iri('o', i)} ${iri('q')} "${i}" ${iri('g', i)} .\n`),
    ],
    queries: [
      { name: 'lookup', text: () => `SELECT * { GRAPH ?g { ${iri('s', 1)} ?p ?o } }`, rows: () => 1 },
      {
        name: 'join',
        text: () => `SELECT ?g ?v { GRAPH ?g { ?s ${iri('p')} ?o . ?o ${iri('q')} ?v } }`,
        rows: (size) => size,
      },
    ],
  },
  {
    name: 'patterns',
    size: 30,
    data: (size) => [
      list(CHAINS, (chain) => {
        const node = (step: number): string => iri('n', `${chain}-${step}`);
        return list(size, (i) => `${node(i)} ${iri('p', i)} ${node(i + 1)} .\n${node(0)} ${iri('q', i)} "${i}" .\n`);
      }),
    ],
    queries: [
      {
        name: 'chain',
        text: (size) => `SELECT ?v0 { ${list(size, (i) => `?v${i} ${iri('p', i)} ?v${i + 1} . `)}}`,
        rows: () => CHAINS,
      },
      {
        name: 'star',
        text: (size) => `SELECT ?s { ${list(size, (i) => `?s ${iri('q', i)} ?v${i} . `)}}`,
        rows: () => CHAINS,
      },
    ],
  },
  {
    name: 'values',
    size: 10_000,
    data: (size) => [list(size * 5, (i) => `${iri('s', i)} ${iri('p')} "${i}" .\n`)],
    queries: [
      {
        name: 'join',
        text: (size) => `SELECT * { VALUES ?s { ${list(size, (i) => `${iri('s', i * 5)} `)}} ?s ${iri('p')} ?o }`,
        rows: (size) => size,
      },
    ],
  },
  {
    name: 'path',
    size: 100_000,
    data: (size) => [list(size, (i) => `${iri('n', i)} ${iri('next')} ${iri('n', i + 1)} .\n`)],
    queries: [
      { name: 'forward', text: () => `SELECT ?n { ${iri('n', 0)} ${iri('next')}+ ?n }`, rows: (size) => size },
      {
        name: 'backward',
        text: (size) => `SELECT ?n { ?n ${iri('next')}* ${iri('n', size)} }`,
        rows: (size) => size + 1,
      },
    ],
  },
];
