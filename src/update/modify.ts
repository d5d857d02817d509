// DELETE and INSERT with a WHERE clause.
import type { Quad } from '../algebra/algebra.js';
import type { UpdateOperation } from '../algebra/request.js';
import { gather, rowNumbers } from '../columns/columns.js';
import type { Buses } from '../engine/buses.js';
import type { Task } from '../engine/task.js';
import { Template } from '../execute/template.js';
import type { TermTable } from '../execute/term-table.js';
import { QuadBuilder, type QuadColumns } from '../store/quad-columns.js';
import type { UpdateReport } from './report.js';
import { storable } from './storable.js';

/** A quad's four ids, and the copies that sorting them into the stored orders makes. */
const QUAD_BYTES = 64;

/** Every solution is found before the first change, and every delete comes before the first insert. */
export async function modify(
  operation: Extract<UpdateOperation, { type: 'modify' }>,
  buses: Buses,
  { store, budget }: Task,
): Promise<UpdateReport> {
  const planned = await buses.plan(operation.pattern, { dataset: operation.using, defaultGraph: operation.with });
  const blankPrefix = operation.insert.length > 0 ? store.newBlankPrefix() : undefined;
  const execution = await buses.execute(planned, { blankPrefix });
  const placed = (quad: Quad): Quad => ({ ...quad, graph: quad.graph ?? operation.with });
  const templates = [operation.delete, operation.insert].map((it) => new Template(it.map(placed), execution.context));
  const [deletes, inserts] = [new QuadBuilder(), new QuadBuilder()];
  const memory = execution.context.reserve();

  const deleteColumns = templates[0].variables.length;
  for (const { length, columns } of execution.rows(templates.flatMap(({ variables }) => variables))) {
    const before = deletes.length + inserts.length;
    templates[0].fill({ length, columns: columns.slice(0, deleteColumns) }, deletes);
    templates[1].fill({ length, columns: columns.slice(deleteColumns) }, inserts);
    memory.charge((deletes.length + inserts.length - before) * QUAD_BYTES);
  }

  const deleted = store.quads.remove(withStoredTerms(deletes.build()));
  budget.check();
  const added = inserts.build();
  const places = [added.subjects, added.predicates, added.objects, added.graphs];
  checkNewTerms(places, execution.terms);
  execution.terms.persist(places);
  const inserted = inserts.length > 0 ? store.quads.insert(added) : 0;
  memory.release();
  return { inserted, deleted };
}

function checkNewTerms(columns: Int32Array[], terms: TermTable): void {
  const seen = new Set<number>();
  for (const column of columns) for (const id of column) if (id < 0) seen.add(id);
  for (const id of seen) storable(terms.termOf(id));
}

/** A term with a negative id is the request's own, so the store has no quad with it. */
function withStoredTerms({ subjects, predicates, objects, graphs }: QuadColumns): QuadColumns {
  const rows = rowNumbers(subjects.length).filter(
    (row) => (subjects[row] | predicates[row] | objects[row] | graphs[row]) >= 0,
  );
  return {
    subjects: gather(subjects, rows),
    predicates: gather(predicates, rows),
    objects: gather(objects, rows),
    graphs: gather(graphs, rows),
  };
}
