import { decode } from '../answer/decode.js';
import type { Task } from '../engine/task.js';
import { SparqlpError } from '../errors.js';
import type { IdRows } from '../execute/execution.js';
import { TermTable } from '../execute/term-table.js';
import type { FormatWish } from '../output/formats.js';
import type { Term } from '../rdf/term.js';

export interface DumpCall extends FormatWish {
  /** One graph, as triples. By default every graph, as quads. */
  graph?: Term | 'default';
}

export async function run(call: DumpCall, task: Task): Promise<void> {
  const { store, budget } = task;
  await store.read(async () => {
    const graphs = call.graph === undefined ? [0, ...store.quads.graphs()] : [existingGraph(call.graph, task)];
    function* rows(): Generator<IdRows> {
      for (const graph of graphs) {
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
    await task.send(decode({ kind, rows: rows(), terms: new TermTable(store, budget) }, call));
  });
}

function existingGraph(graph: Term | 'default', { store }: Task): number {
  if (graph === 'default') return 0;
  const id = store.dictionary.idOf(graph);
  if (!store.quads.hasGraph(id)) throw new SparqlpError('not-found', `the store has no graph ${graph}`);
  return id;
}
