import type { Task } from '../engine/task.js';
import { FORMATS } from '../input/formats.js';
import { chooseFormat, createGraphWriter, type FormatWish, writeRow } from '../output/formats.js';
import { blank, iri, isIri, literal, type Term } from '../rdf/term.js';
import { RDF, XSD } from '../rdf/vocabulary.js';
import type { Store } from '../store/store.js';

export interface ServiceDescriptionCall extends FormatWish {
  endpoint: string;
  acceptsUpdates: boolean;
}

type Triple = [Term, Term, Term];

/** The most named graphs, and the most properties, that are listed one by one. The totals count all. */
const MAX_LISTED = 100;
const RESULT_FORMATS = ['SPARQL_Results_JSON', 'SPARQL_Results_XML', 'SPARQL_Results_CSV', 'SPARQL_Results_TSV'];
const TYPE = iri(`${RDF}type`);
const SERVICE = blank('service');
const DATASET = blank('dataset');

const sd = (name: string): Term => iri(`http://www.w3.org/ns/sparql-service-description#${name}`);
const voidTerm = (name: string): Term => iri(`http://rdfs.org/ns/void#${name}`);
const formatIri = (name: string): Term => iri(`http://www.w3.org/ns/formats/${name.replace('/', '_')}`);
const integer = (value: number): Term => literal(`${value}`, `${XSD}integer`);

/** Counting a named graph reads it, so the description of the data is kept until the store changes. */
const described = new WeakMap<Store, { version: number; triples: Triple[] }>();

/** Sends the SPARQL 1.1 Service Description, with VoID counts. */
export async function run(call: ServiceDescriptionCall, task: Task): Promise<void> {
  const { store } = task;
  const { format, mediaType } = chooseFormat('graph', call);
  const dataset = await store.read(() => {
    if (task.settings.warehouse) return [];
    const known = described.get(store);
    if (known?.version === store.version) return known.triples;
    const triples = [...datasetTriples(task)];
    described.set(store, { version: store.version, triples });
    return triples;
  });
  const acceptsUpdates = call.acceptsUpdates && !task.settings.warehouse;
  const writer = createGraphWriter(format);
  for (const triple of [...serviceTriples({ ...call, acceptsUpdates }, task), ...dataset]) writeRow(writer, triple);
  writer.end();
  await task.send({ mediaType, chunks: [writer.take()] });
}

function* serviceTriples({ endpoint, acceptsUpdates }: ServiceDescriptionCall, { settings }: Task): Generator<Triple> {
  const languages = ['SPARQL10Query', 'SPARQL11Query', ...(acceptsUpdates ? ['SPARQL11Update'] : [])];
  const features = ['BasicFederatedQuery', 'EmptyGraphs', ...(settings.unionDefaultGraph ? ['UnionDefaultGraph'] : [])];
  const syntaxes = Object.values(FORMATS).map(({ title }) => title);
  yield [SERVICE, TYPE, sd('Service')];
  yield [SERVICE, sd('endpoint'), iri(endpoint)];
  for (const language of languages) yield [SERVICE, sd('supportedLanguage'), sd(language)];
  for (const feature of features) yield [SERVICE, sd('feature'), sd(feature)];
  for (const name of [...RESULT_FORMATS, ...syntaxes]) yield [SERVICE, sd('resultFormat'), formatIri(name)];
  for (const name of acceptsUpdates ? syntaxes : []) yield [SERVICE, sd('inputFormat'), formatIri(name)];
  yield [SERVICE, sd('defaultEntailmentRegime'), iri('http://www.w3.org/ns/entailment/Simple')];
  yield [SERVICE, sd('defaultDataset'), DATASET];
}

function* datasetTriples({ store, budget, settings }: Task): Generator<Triple> {
  const { quads, dictionary } = store;
  const sizes = new Map(quads.predicateSizes('default'));
  for (const [predicate, size] of quads.predicateSizes('named'))
    sizes.set(predicate, size + (sizes.get(predicate) ?? 0));
  const properties = [...sizes].filter(([, size]) => size > 0).sort((a, b) => b[1] - a[1]);
  yield [DATASET, TYPE, sd('Dataset')];
  yield [DATASET, TYPE, voidTerm('Dataset')];
  yield [DATASET, voidTerm('triples'), integer(quads.count)];
  yield [DATASET, voidTerm('properties'), integer(properties.length)];

  const defaultGraph = blank('default');
  yield [DATASET, sd('defaultGraph'), defaultGraph];
  yield [defaultGraph, TYPE, sd('Graph')];
  // The size of a union is unknown without merging it.
  if (!settings.unionDefaultGraph || quads.countIn('named') === 0) {
    yield [defaultGraph, voidTerm('triples'), integer(quads.countIn('default'))];
  }

  for (const [index, id] of quads.graphs().subarray(0, MAX_LISTED).entries()) {
    const name = dictionary.termOf(id);
    if (!isIri(name)) continue;
    let size = 0;
    for (const { subjects } of quads.ofGraph(id)) {
      budget.check();
      size += subjects.length;
    }
    const [named, graph] = [blank(`named${index}`), blank(`graph${index}`)];
    yield [DATASET, sd('namedGraph'), named];
    yield [named, TYPE, sd('NamedGraph')];
    yield [named, sd('name'), name];
    yield [named, sd('graph'), graph];
    yield [graph, TYPE, sd('Graph')];
    yield [graph, voidTerm('triples'), integer(size)];
  }

  for (const [index, [predicate, size]] of properties.slice(0, MAX_LISTED).entries()) {
    const partition = blank(`property${index}`);
    yield [DATASET, voidTerm('propertyPartition'), partition];
    yield [partition, voidTerm('property'), dictionary.termOf(predicate)];
    yield [partition, voidTerm('triples'), integer(size)];
  }
}
