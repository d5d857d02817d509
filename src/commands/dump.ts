import type { TermSource } from '../answer/answer.js';
import { decode } from '../answer/decode.js';
import { ByteBuilder } from '../columns/byte-builder.js';
import type { Task } from '../engine/task.js';
import { SparqlpError } from '../errors.js';
import type { IdRows } from '../execute/execution.js';
import { TermTable } from '../execute/term-table.js';
import type { FormatWish } from '../output/formats.js';
import { type Term, termIdentity } from '../rdf/term.js';

export interface DumpCall extends FormatWish {
  /** One graph, as triples. By default every graph, as quads. */
  graph?: Term | 'default';
  /** Whether to write language tags in lower case, which makes N-Triples and N-Quads canonical. */
  canonical?: boolean;
}

export async function run(call: DumpCall, task: Task): Promise<void> {
  const { store, budget } = task;
  await store.read(async () => {
    const graphs = call.graph === undefined ? [0, ...store.quads.graphs()] : [existingGraph(call.graph, task)];
    function* rows(among: number[]): Generator<IdRows> {
      for (const graph of among) {
        for (const quads of store.quads.ofGraph(graph)) {
          budget.check();
          const triples = [quads.subjects, quads.predicates, quads.objects];
          yield {
            length: quads.subjects.length,
            columns: call.graph === undefined ? [...triples, quads.graphs] : triples,
          };
        }
      }
    }
    const kind = call.graph === undefined ? 'dataset' : 'graph';
    const terms = new TermTable(store, budget);
    // A format that cannot hold a named graph must refuse before the first byte, and not after the default graph.
    const [named] = rows(graphs.slice(1));
    if (named) for await (const _ of decode({ kind, rows: [{ ...named, length: 1 }], terms }, call).chunks);
    await task.send(decode({ kind, rows: rows(graphs), terms: call.canonical ? lowerCasingTags(terms) : terms }, call));
  });
}

function lowerCasingTags(terms: TermTable): TermSource {
  const text = new ByteBuilder();
  return {
    write(writer, column, id) {
      text.length = 0;
      text.text(termIdentity(terms.termOf(id)));
      writer.term(column, text, 0, text.length);
    },
  };
}

function existingGraph(graph: Term | 'default', { store }: Task): number {
  if (graph === 'default') return 0;
  const id = store.dictionary.idOf(graph);
  if (!store.quads.hasGraph(id)) throw new SparqlpError('not-found', `the store has no graph ${graph}`);
  return id;
}
