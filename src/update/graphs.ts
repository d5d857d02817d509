// The operations on whole graphs. A named graph exists from its creation or first quad until it is dropped.
// Each failure that SILENT forgives is found before the first change, so there is nothing to undo.
import type { GraphTarget, UpdateOperation } from '../algebra/request.js';
import type { Task } from '../engine/task.js';
import { SparqlpError } from '../errors.js';
import type { Term } from '../rdf/term.js';
import { QuadBuilder, type QuadColumns } from '../store/quad-columns.js';
import type { Store } from '../store/store.js';
import { NO_CHANGE, type UpdateReport } from './report.js';

type Operation<Type> = UpdateOperation & { type: Type };

/** Each write of a chunk rewrites the shared indexes once, however many predicates it spans. */
const CHUNK_QUADS = 1 << 20;

export function createGraph({ graph, silent }: Operation<'create'>, store: Store): UpdateReport {
  if (existing(graph, store) === undefined) ensured(graph, store);
  else if (!silent) throw new SparqlpError('conflict', `cannot CREATE the graph ${graph}: it exists already`);
  return NO_CHANGE;
}

export function emptyGraphs({ type, target, silent }: Operation<'clear' | 'drop'>, task: Task): UpdateReport {
  const { quads } = task.store;
  let deleted = 0;
  if (target === 'named' || target === 'all') {
    deleted += quads.countIn('named');
    quads[type]('named');
    if (target === 'named') return { inserted: 0, deleted };
  }
  const graph = target === 'all' ? 0 : existing(target, task.store);
  if (graph === undefined) return missing(type, target, silent);
  return { inserted: 0, deleted: deleted + empty(graph, type, task) };
}

export function transferGraph(operation: Operation<'add' | 'move' | 'copy'>, task: Task): UpdateReport {
  const { store } = task;
  const from = existing(operation.from, store);
  if (from === undefined) return missing(operation.type, operation.from, operation.silent);
  const to = ensured(operation.to, store);
  if (from === to) return NO_CHANGE;
  const report = { inserted: 0, deleted: operation.type === 'add' ? 0 : empty(to, 'clear', task) };
  for (const chunk of chunksOf(from, to, task)) report.inserted += store.quads.insert(chunk);
  if (operation.type === 'move') report.deleted += empty(from, 'drop', task);
  return report;
}

/** The id of a graph, which is created if need be. */
export function ensured(graph: Term | 'default', store: Store): number {
  if (graph === 'default') return 0;
  const [id] = store.dictionary.addTerms([graph]);
  store.quads.createGraphs(Int32Array.of(id));
  return id;
}

function existing(graph: Term | 'default', store: Store): number | undefined {
  if (graph === 'default') return 0;
  const id = store.dictionary.idOf(graph);
  return store.quads.hasGraph(id) ? id : undefined;
}

function missing(operation: string, graph: GraphTarget, silent: boolean): UpdateReport {
  if (silent) return NO_CHANGE;
  const keyword = operation.toUpperCase();
  throw new SparqlpError(
    'bad-request',
    `cannot ${keyword} the graph ${graph}: it does not exist (${keyword} SILENT allows that)`,
  );
}

/** Returns how many quads the graph had. The default graph outlives a drop. */
function empty(graph: number, how: 'clear' | 'drop', task: Task): number {
  const { quads } = task.store;
  if (graph === 0) {
    const count = quads.countIn('default');
    quads.clear('default');
    return count;
  }
  let count = 0;
  for (const chunk of chunksOf(graph, graph, task)) count += quads.remove(chunk);
  quads[how](graph);
  return count;
}

/** The triples of one graph as quads of another. */
function* chunksOf(from: number, to: number, { store, budget }: Task): Generator<QuadColumns> {
  let chunk = new QuadBuilder();
  for (const { subjects, predicates, objects } of store.quads.ofGraph(from)) {
    budget.check();
    for (let row = 0; row < subjects.length; row++) chunk.add(subjects[row], predicates[row], objects[row], to);
    if (chunk.length < CHUNK_QUADS) continue;
    yield chunk.build();
    chunk = new QuadBuilder();
  }
  if (chunk.length > 0) yield chunk.build();
}
