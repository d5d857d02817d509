// DELETE and INSERT with a WHERE clause.
import type { PatternTerm, Quad } from '../algebra/algebra.js';
import type { UpdateOperation } from '../algebra/request.js';
import { gather, rowNumbers } from '../columns/columns.js';
import type { Buses } from '../engine/buses.js';
import type { Task } from '../engine/task.js';
import { Template } from '../execute/template.js';
import { QuadBuilder, type QuadColumns } from '../store/quad-columns.js';
import { checked } from './data.js';
import type { UpdateReport } from './report.js';

/** A quad's four ids, and the copies that sorting them into the stored orders makes. */
const QUAD_BYTES = 64;

/** Every solution is found before the first change, and every delete comes before the first insert. */
export async function modify(
  operation: Extract<UpdateOperation, { type: 'modify' }>,
  buses: Buses,
  { store, budget }: Task,
): Promise<UpdateReport> {
  for (const { object } of operation.insert) checkConstant(object);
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
  execution.terms.persist([added.subjects, added.predicates, added.objects, added.graphs]);
  const inserted = inserts.length > 0 ? store.quads.insert(added) : 0;
  memory.release();
  return { inserted, deleted };
}

function checkConstant(object: PatternTerm): void {
  if (typeof object === 'string') checked(object);
  else checkConstant(object.object);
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
