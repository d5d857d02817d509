// What the page knows of the store. It asks once, and again after each of its own writes.
import type { LayoutReport } from '../partition/report.js';
import type { IndexListing } from '../patterns/listing.js';
import { iri } from '../rdf/term.js';
import { RDF, RDFS } from '../rdf/vocabulary.js';
import type { DiscoveredType, Schema } from '../schema/discover.js';
import { events, may, readJson, submit } from './api.js';
import { type Prefixes, prefixesFor, split } from './prefixes.js';

export interface Index extends IndexListing {
  hits: number;
  /** Its name as a statement spells it. */
  written: string;
}

export interface Knowledge {
  schema: Schema;
  layout: LayoutReport;
  /** Bare IRIs, those of the largest types first. */
  classes: string[];
  properties: string[];
  prefixes: Prefixes;
  hasDefaultGraph: boolean;
}

/** The schema leaves out RDF's own properties. */
const COMMON_PROPERTIES = [`${RDF}type`, `${RDFS}label`, `${RDFS}comment`, `${RDFS}subClassOf`];

let known: Promise<Knowledge> | undefined;
events.addEventListener('data', () => {
  known = undefined;
});

export function knowledge(): Promise<Knowledge> {
  known ??= learn().catch((error) => {
    known = undefined;
    throw error;
  });
  return known;
}

/** For help that the page can do without. */
export async function knowledgeIfAny(): Promise<Knowledge | undefined> {
  return may('read') ? knowledge().catch(() => undefined) : undefined;
}

export async function listIndexes(signal?: AbortSignal): Promise<Index[]> {
  const { patterns } = await readJson<{ patterns: Index[] }>('patterns', 'patterns', { signal });
  return patterns.map((index) => ({ ...index, written: /^\w+$/.test(index.name) ? index.name : iri(index.name) }));
}

export function labelOf({ id, class: name }: DiscoveredType): string {
  return name === undefined ? `Type ${id}` : split(name)[1];
}

async function learn(): Promise<Knowledge> {
  const [schema, layout, answer] = await Promise.all([
    readJson<Schema>('read', 'schema'),
    readJson<LayoutReport>('read', 'partitions'),
    submit('ASK { ?s ?p ?o }', 'sparql').then((response) => response.json()),
  ]);
  const placed = layout.partitions.flatMap(({ types }) => types).filter((name) => name.includes(':'));
  const classes = [...new Set([...schema.types.flatMap((type) => type.class ?? []), ...placed])];
  const used = schema.types.flatMap((type) => type.properties.map(({ property }) => property));
  const properties = [...new Set([...used, ...COMMON_PROPERTIES])];
  const prefixes = prefixesFor([...properties, ...classes]);
  return { schema, layout, classes, properties, prefixes, hasDefaultGraph: answer.boolean };
}
