// The tests of the protocol, the Graph Store protocol and the service description.
import assert from 'node:assert';
import { STATUS_CODES } from 'node:http';
import { iri, isLiteral } from '../src/rdf/term.js';
import { RDF } from '../src/rdf/vocabulary.js';
import { NAMESPACES, parseQuads, Resource } from './graph.js';
import { assertSame } from './isomorphism.js';
import type { TestCase } from './manifests.js';
import { MEDIA_TYPES, readResults } from './results.js';
import type { Site } from './site.js';
import { graphsOf } from './sparql-tests.js';

const KINDS: Record<string, string> = { boolean: 'boolean', tabular: 'solutions', RDF: 'graph' };

/** The properties and classes of the SPARQL 1.1 Service Description, with each property's domain. */
const DOMAINS: Record<string, string> = {
  endpoint: 'Service',
  feature: 'Service',
  defaultEntailmentRegime: 'Service',
  defaultSupportedEntailmentProfile: 'Service',
  extensionFunction: 'Service',
  extensionAggregate: 'Service',
  languageExtension: 'Service',
  supportedLanguage: 'Service',
  propertyFeature: 'Service',
  defaultDataset: 'Service',
  availableGraphs: 'Service',
  resultFormat: 'Service',
  inputFormat: 'Service',
  defaultGraph: 'Dataset',
  namedGraph: 'Dataset',
  name: 'NamedGraph',
  graph: 'NamedGraph',
  entailmentRegime: 'NamedGraph',
  supportedEntailmentProfile: 'NamedGraph',
};

export async function exchangeTest({ entry }: TestCase, site: Site): Promise<void> {
  site.begin(undefined);
  await site.server.hold(graphsOf(entry).map(({ file, graph }) => ({ url: site.urlOf(file), graph })));
  const variables = new Map<string, string>();
  for (const request of entry.get('mf:action').list('ht:requests')) {
    let path = request
      .get('ht:absolutePath')
      .value.replace(/^\/sparql\//, '/sparql')
      .replace(/^\/gsp/, '/store');
    for (const [name, value] of variables) path = path.replaceAll(name, encodeURIComponent(value));
    const method = request.get('ht:methodName').value;
    const response = await fetch(site.server.origin + path, {
      method,
      headers: headersOf(request),
      body: bodyOf(request),
    });
    const expected = request.get('ht:resp');
    await checkResponse(response, expected, `${method} ${path}`);
    const variable = expected.find('mf:expectedLocation');
    if (variable) variables.set(variable.value, response.headers.get('location') ?? assert.fail('no Location'));
  }
}

function headersOf(message: Resource): [string, string][] {
  return message
    .list('ht:headers')
    .map((header) => [header.get('ht:fieldName').value, header.get('ht:fieldValue').value]);
}

/** As bytes, to which `fetch` adds no Content-Type of its own. */
function bodyOf(message: Resource): Buffer<ArrayBuffer> | undefined {
  const body = message.find('ht:body');
  const isUtf16 = body?.find('cnt:characterEncoding')?.value === 'UTF-16';
  return body && Buffer.from(body.get('cnt:chars').value, isUtf16 ? 'utf16le' : 'utf8');
}

function mediaTypeOf(response: Response): string {
  return (response.headers.get('content-type') ?? '').split(';')[0];
}

async function checkResponse(response: Response, expected: Resource, label: string): Promise<void> {
  const { status, headers, url } = response;
  const text = await response.text();
  const names = [`StatusCode${Math.floor(status / 100)}xx`, STATUS_CODES[status]?.replaceAll(' ', '')];
  const isExpected = expected.all('mf:expectedStatus').some(({ localName }) => names.includes(localName));
  assert(isExpected, `${label} answered ${status}: ${text}`);
  for (const [name, value] of headersOf(expected)) assert.strictEqual(headers.get(name), value);

  const graph = bodyOf(expected)?.toString();
  if (graph !== undefined) assertSame(parseQuads(graph, 'ttl', url), parseQuads(text, mediaTypeOf(response), url));
  const kind = expected.find('mf:expectedFormat')?.value;
  if (!kind) return;
  const format = Object.keys(MEDIA_TYPES).find((key) => MEDIA_TYPES[key] === mediaTypeOf(response));
  const results = await readResults(text, format ?? assert.fail(`${label} sent ${mediaTypeOf(response)}`), url);
  assert.strictEqual(results.kind, KINDS[kind]);
  const answer = expected.find('mf:expectedBoolean');
  if (answer) assert.deepStrictEqual(results.rows, [[answer.value]]);
}

/** The manifest gives these three tests a name and nothing more. */
export async function descriptionTest({ entry }: TestCase, { server }: Site): Promise<void> {
  const response = await fetch(server.url);
  assert.strictEqual(response.status, 200);
  const rows = parseQuads(await response.text(), mediaTypeOf(response), server.url);
  assert(rows.length > 0, 'the description is empty');
  if (entry.localName === 'returns-rdf') return;
  const subjects = Resource.subjectsOf(rows);
  const describesUs = subjects.some((it) => it.all('sd:endpoint').some(({ term }) => term === iri(server.url)));
  assert(describesUs, `no sd:endpoint is ${server.url}`);
  if (entry.localName === 'has-endpoint-triple') return;

  assert.strictEqual(entry.localName, 'conforms-to-schema');
  for (const [subject, predicate, object] of rows.filter((row) => row[1].startsWith(`<${NAMESPACES.sd}`))) {
    const domain = DOMAINS[predicate.slice(NAMESPACES.sd.length + 1, -1)] ?? assert.fail(`${predicate} is unknown`);
    const types = rows.filter((row) => row[0] === subject && row[1] === iri(`${RDF}type`)).map((row) => row[2]);
    assert(types.length === 0 || types.includes(iri(NAMESPACES.sd + domain)), `${predicate} is for an sd:${domain}`);
    assert(!isLiteral(object), `${predicate} takes no literal`);
  }
  for (const dataset of subjects.filter((it) => it.isA('Dataset'))) dataset.get('sd:defaultGraph');
  for (const named of subjects.flatMap((it) => it.all('sd:namedGraph'))) named.get('sd:name');
}
