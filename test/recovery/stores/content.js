// What the kept stores hold. A released store is never made again, so nothing here may change.
const XSD = 'http://www.w3.org/2001/XMLSchema#';
export const ex = (name) => `<http://example.org/${name}>`;

/** Objects of `:odd :has`, as `dump` writes them. */
export const AWKWARD_TERMS = [
  '""',
  String.raw`"a \"quote\", a \\, a\ttab and a\r\nline break"`,
  String.raw`"nul \u0000"`,
  '"日本語 🪐"@ja',
  '"colour"@en-gb',
  '"שלום"@he--rtl',
  `"1"^^<${XSD}integer>`,
  `"01"^^<${XSD}integer>`,
  `"many"^^<${XSD}integer>`,
  `"-0.0E0"^^<${XSD}double>`,
  '"x"^^<urn:own-type>',
  `"${'long '.repeat(20_000)}"`,
  '<https://example.org/>',
  '<http://example.org/é?a=%20#>',
  '<mailto:a@example.org>',
  `<<( ${ex('a')} ${ex('b')} <<( ${ex('c')} ${ex('d')} "e" )>> )>>`,
];

export const BOOKS = 5000;
export const titleOf = (n) => `"${String(n).padStart(4, '0')}, a title long enough to fill several chunks"`;

export const QUADS = [
  ...AWKWARD_TERMS.map((term) => `${ex('odd')} ${ex('has')} ${term} .`),
  ...Array.from({ length: BOOKS }, (_, n) => [
    `${ex(`book/${n}`)} ${ex('on')} ${ex(n < 2 ? 'desk' : 'shelf')} .`,
    `${ex(`book/${n}`)} ${ex('title')} ${titleOf(n)} .`,
  ]).flat(),
  ...['Book', 'Book', 'Atlas'].map(
    (type, n) => `${ex(`book/${n}`)} <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> ${ex(type)} .`,
  ),
  `${ex('book/0')} ${ex('cites')} ${ex('book/2')} ${ex('g1')} .`,
  `${ex('book/0')} ${ex('cites')} ${ex('book/2')} ${ex('g2')} .`,
];

/** Carried out after the layout, so that their terms lie past its ranges. */
export const STATEMENTS = [
  'DEFINE has(?s) AS SELECT ?o { ?s :has ?o }',
  'DEFINE titles(?place) AS SELECT ?title { ?book :on ?place ; :title ?title } ORDER BY ?title',
  'CREATE GRAPH :empty ; INSERT DATA { :late :has "late" . _:ring :next _:ring }',
];
