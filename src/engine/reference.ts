// Comunica's stock parser and operators over the store: the second opinion that `executor: 'comunica'` selects.
import { once } from 'node:events';
import { Readable } from 'node:stream';
import type * as RDF from '@rdfjs/types';
import { REMOTE_POLICY } from '../../actors/context-keys.js';
import { parseRequest } from '../../grammar/parse.js';
import type { Pattern } from '../algebra/algebra.js';
import { CHUNK_BYTES, type ResultDocument } from '../answer/decode.js';
import { messageOf, SparqlpError } from '../errors.js';
import { Execution } from '../execute/execution.js';
import {
  chooseFormat,
  createGraphWriter,
  createSolutionWriter,
  type FormatWish,
  writeBoolean,
  writeRow,
} from '../output/formats.js';
import type { ResultWriter } from '../output/writer.js';
import { planPattern } from '../plan/planner.js';
import { fromRdfJs, SpellingFactory, toRdfJs } from '../rdf/rdfjs.js';
import type { Term } from '../rdf/term.js';
import { loadReferenceEngine } from './comunica.js';
import type { RequestText } from './prepare.js';
import { remotePolicyOf, type Task } from './task.js';

type Place = RDF.Term | null | undefined;
const factory = new SpellingFactory<RDF.BaseQuad>();
const PLACES = ['?s', '?p', '?o', '?g'];

/** Inside a read. The stock operators know nothing of our time limit, so they are left behind when it passes. */
export async function sendByReference(call: RequestText & FormatWish, task: Task): Promise<void> {
  const sent = answerByReference(call, task).then((document) => task.send(document));
  await Promise.race([sent, once(task.signal, 'abort')]);
  if (task.signal.aborted) throw new SparqlpError('timeout', 'the comunica executor was stopped before it finished');
}

async function answerByReference(call: RequestText & FormatWish, task: Task): Promise<ResultDocument> {
  if (call.dataset) throw new SparqlpError('bad-request', 'the comunica executor takes a dataset only from FROM');
  const engine = await loadReferenceEngine();
  const context = {
    sources: [{ type: 'rdfjs', value: sourceOver(task) }] as [{ type: string; value: RDF.Source }],
    baseIRI: call.baseIri,
    unionDefaultGraph: task.settings.unionDefaultGraph,
    [REMOTE_POLICY.name]: remotePolicyOf(task.settings),
  };
  const result = await engine.query(call.text, context).catch((error) => {
    // The stock parser's errors have no place, so ours reports a text that it refuses too.
    parseRequest(call.text, { baseIri: call.baseIri });
    throw new SparqlpError('bad-request', messageOf(error));
  });
  switch (result.resultType) {
    case 'boolean': {
      const { format, mediaType } = chooseFormat('boolean', call);
      return { mediaType, chunks: [writeBoolean(format, await result.execute())] };
    }
    case 'bindings': {
      const { format, mediaType } = chooseFormat('solutions', call);
      const { variables } = await result.metadata();
      const writer = createSolutionWriter(
        format,
        variables.map(({ value }) => `?${value}`),
      );
      return {
        mediaType,
        chunks: written(await result.execute(), (row) => variables.map((it) => row.get(it)), writer),
      };
    }
    case 'quads': {
      const { format, mediaType } = chooseFormat('graph', call);
      return {
        mediaType,
        chunks: written(
          await result.execute(),
          (it) => [it.subject, it.predicate, it.object],
          createGraphWriter(format),
        ),
      };
    }
    default:
      throw new SparqlpError('bad-request', 'expected a query');
  }
}

async function* written<Row>(
  rows: AsyncIterable<Row>,
  termsOf: (row: Row) => Place[],
  writer: ResultWriter,
): AsyncGenerator<Uint8Array> {
  for await (const row of rows) {
    writeRow(
      writer,
      termsOf(row).map((term) => (term ? fromRdfJs(term) : undefined)),
    );
    if (writer.pending >= CHUNK_BYTES) yield writer.take();
  }
  writer.end();
  yield writer.take();
}

/** Quad patterns are all that the stock operators get from our executor. */
function sourceOver({ store, budget }: Task): RDF.Source {
  function* matches(places: Place[]): Generator<RDF.Quad> {
    const graph = places[3];
    const [subject, predicate, object, name] = places.map((term, i): Term => {
      return !term || term.termType === 'Variable' || term.termType === 'DefaultGraph' ? PLACES[i] : fromRdfJs(term);
    });
    const triple: Pattern = { type: 'bgp', triples: [{ subject, predicate, object }] };
    const inputs: Pattern[] = name === PLACES[3] ? [triple] : [];
    if (graph?.termType !== 'DefaultGraph') inputs.push({ type: 'graph', name, input: triple });
    const execution = new Execution(planPattern({ type: 'union', inputs }, store), store, budget);
    for (const { length, columns } of execution.rows(PLACES)) {
      for (let row = 0; row < length; row++) {
        const terms = columns.map((ids, i) => (ids[row] === 0 ? places[i] : toRdfJs(execution.terms.termOf(ids[row]))));
        const [s, p, o, g] = terms;
        yield factory.quad(s as RDF.Term, p as RDF.Term, o as RDF.Term, g ?? undefined) as RDF.Quad;
      }
    }
  }
  // Read at once: the stock operators go on reading streams after a LIMIT has ended the transaction.
  return {
    match: (subject, predicate, object, graph) => Readable.from([...matches([subject, predicate, object, graph])]),
  };
}
