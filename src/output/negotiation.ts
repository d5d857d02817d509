import { LRUCache } from 'lru-cache';
import Negotiator from 'negotiator';
import { SparqlpError } from '../errors.js';

export type SolutionFormat = 'json' | 'xml' | 'csv' | 'csv-safe' | 'tsv' | 'table';
export type GraphFormat = 'ntriples' | 'nquads' | 'turtle' | 'trig' | 'rdfxml' | 'jsonld';
export type ResultKind = 'solutions' | 'boolean' | 'graph' | 'dataset';

export interface FormatWish {
  /** A short name or a media type. It wins over `accept`. */
  format?: string;
  /** An HTTP Accept header. */
  accept?: string;
}

export interface FormatChoice<Format = SolutionFormat | GraphFormat> {
  readonly format: Format;
  /** Without parameters. Every format is UTF-8. */
  readonly mediaType: string;
}

interface Offer {
  choice: FormatChoice;
  /** Other short names and media types. No wildcard matches them. */
  aliases: string[];
}

function offer(format: SolutionFormat | GraphFormat, mediaType: string, aliases = ''): Offer {
  return { choice: { format, mediaType }, aliases: aliases.split(' ').filter(Boolean) };
}

const SOLUTIONS = [
  offer('json', 'application/sparql-results+json', 'srj sparql-results+json application/json'),
  offer('xml', 'application/sparql-results+xml', 'srx sparql-results+xml application/xml text/xml'),
  offer('csv', 'text/csv'),
  offer('csv-safe', 'text/csv'),
  offer('tsv', 'text/tab-separated-values', 'text/tsv'),
  offer('table', 'text/plain', 'text txt'),
];
const TRIPLES = [
  offer('turtle', 'text/turtle', 'ttl n3 table application/turtle application/x-turtle text/n3 text/rdf+n3'),
  offer('ntriples', 'application/n-triples', 'nt n-triples text txt text/plain'),
  offer('rdfxml', 'application/rdf+xml', 'rdf xml rdf+xml rdf/xml rdf-xml application/xml text/xml'),
];
const QUADS = [
  offer('nquads', 'application/n-quads', 'nq n-quads text/x-nquads text/n-quads'),
  offer('trig', 'application/trig', 'application/x-trig'),
  offer('jsonld', 'application/ld+json', 'json json-ld ld+json application/json application/x-json+ld'),
];
const GRAPHS = [...TRIPLES, ...QUADS];

/** The first offer is the default. */
const OFFERS: Record<ResultKind, Offer[]> = {
  solutions: SOLUTIONS,
  boolean: SOLUTIONS,
  graph: GRAPHS,
  dataset: [...QUADS, ...TRIPLES],
};

const negotiated = new LRUCache<string, FormatChoice>({ max: 256 });
let last: { kind: ResultKind; accept: string; choice: FormatChoice } | undefined;

export function chooseFormat(kind: 'solutions' | 'boolean', wish: FormatWish): FormatChoice<SolutionFormat>;
export function chooseFormat(kind: 'graph' | 'dataset', wish: FormatWish): FormatChoice<GraphFormat>;
export function chooseFormat(kind: ResultKind, wish: FormatWish): FormatChoice;
export function chooseFormat(kind: ResultKind, { format, accept }: FormatWish): FormatChoice {
  if (format) return byName(kind, format);
  if (!accept?.trim()) return OFFERS[kind][0].choice;
  if (accept === last?.accept && kind === last.kind) return last.choice;
  const key = `${kind} ${accept}`;
  let choice = negotiated.get(key);
  if (!choice) {
    choice = negotiate(kind, accept);
    negotiated.set(key, choice);
  }
  last = { kind, accept, choice };
  return choice;
}

function byName(kind: ResultKind, format: string): FormatChoice {
  // A plus sign that a query string did not escape arrives as a space.
  const name = format.split(';')[0].trim().toLowerCase().replaceAll(' ', '+');
  const found = OFFERS[kind].find((offer) => answersTo(offer, name));
  if (found) return found.choice;
  const names = OFFERS[kind].map(({ choice }) => choice.format).join(', ');
  throw new SparqlpError('not-acceptable', `'${format}' is not a format for this result; use one of ${names}`);
}

function answersTo({ choice, aliases }: Offer, name: string): boolean {
  return choice.format === name || choice.mediaType === name || aliases.includes(name);
}

function negotiate(kind: ResultKind, header: string): FormatChoice {
  // Clients add a charset, version or profile, with which a range would match none of our types.
  const accept = header.toLowerCase().replace(/;\s*(?!q\s*=)[\w-]+\s*=\s*(?:"[^"]*"|[^;,]*)/g, '');
  const negotiator = new Negotiator({ headers: { accept } });
  const ranges = negotiator.mediaTypes();
  const offers = OFFERS[kind];
  const fallback = offers[0].choice;
  // A browser names XML for the sake of pages, not of results.
  if (ranges.includes('text/html') && ranges.includes('*/*')) return fallback;
  const chosen = (kind === 'dataset' && best(negotiator, QUADS)) || best(negotiator, offers);
  if (chosen) return chosen;
  // Some clients send one header whatever the form of the query.
  const otherForms = offers === SOLUTIONS ? GRAPHS : SOLUTIONS;
  const meantOtherForm = otherForms.some((offer) => ranges.some((range) => answersTo(offer, range)));
  if (meantOtherForm && !accept.includes(fallback.mediaType)) return fallback;
  const types = [...new Set(offers.map(({ choice }) => choice.mediaType))].join(', ');
  throw new SparqlpError('not-acceptable', `no format for this result matches Accept: ${header}; use one of ${types}`);
}

function best(negotiator: Negotiator, offers: Offer[]): FormatChoice | undefined {
  const ranges = negotiator.mediaTypes();
  const namedAliases = offers.flatMap(({ aliases }) => aliases.filter((alias) => ranges.includes(alias)));
  const type = negotiator.mediaType([...offers.map(({ choice }) => choice.mediaType), ...namedAliases]);
  return type ? offers.find((offer) => answersTo(offer, type))?.choice : undefined;
}
