import type { UpdateOperation } from '../algebra/request.js';
import { Buses } from '../engine/buses.js';
import type { RequestText } from '../engine/prepare.js';
import type { Task } from '../engine/task.js';
import { SparqlpError } from '../errors.js';
import { deleteData, insertData } from '../update/data.js';
import { createGraph, emptyGraphs, transferGraph } from '../update/graphs.js';
import { modify } from '../update/modify.js';
import { NO_CHANGE, type UpdateReport } from '../update/report.js';
import { write } from './write.js';

/** Carries out the operations of a SPARQL update in order, in one transaction. */
export async function run(call: RequestText, task: Task): Promise<UpdateReport> {
  const buses = await Buses.of(task);
  return write(task, async () => {
    const report = { ...NO_CHANGE };
    for (const operation of await operationsOf(call, buses)) {
      task.budget.check();
      const { inserted, deleted } = await apply(operation, buses, task);
      report.inserted += inserted;
      report.deleted += deleted;
    }
    return report;
  });
}

async function operationsOf({ text, baseIri, dataset }: RequestText, buses: Buses): Promise<UpdateOperation[]> {
  const { request } = await buses.parse(text, { baseIri });
  if (request.type !== 'update') {
    throw new SparqlpError('bad-request', `expected an update, and got ${request.type.toUpperCase()}`);
  }
  return request.operations.map((operation) => {
    if (!dataset || operation.type !== 'modify') return operation;
    if (operation.using || operation.with) {
      throw new SparqlpError(
        'bad-request',
        'using-graph-uri and using-named-graph-uri cannot be combined with USING, USING NAMED or WITH',
      );
    }
    return { ...operation, using: dataset };
  });
}

async function apply(operation: UpdateOperation, buses: Buses, task: Task): Promise<UpdateReport> {
  switch (operation.type) {
    case 'insertData':
      return insertData(operation.quads, task.store);
    case 'deleteData':
      return deleteData(operation.quads, task.store);
    case 'modify':
      return modify(operation, buses, task);
    case 'load': {
      const [{ loadRemote }, { loadHooks }] = await Promise.all([import('../update/load.js'), import('./load.js')]);
      return loadRemote(operation, buses, task, loadHooks(task));
    }
    case 'create':
      return createGraph(operation, task.store);
    case 'clear':
    case 'drop':
      return emptyGraphs(operation, task);
    default:
      return transferGraph(operation, task);
  }
}
