// Reading an index inside a transaction: from its stored values while they hold, and otherwise by its query.
import type { Variable } from '../algebra/algebra.js';
import type { Get } from '../algebra/request.js';
import { CHUNK_BYTES, decode, type ResultDocument } from '../answer/decode.js';
import type { Task } from '../engine/task.js';
import { SparqlpError } from '../errors.js';
import { chooseFormat, createSolutionWriter, type FormatWish } from '../output/formats.js';
import type { ResultWriter } from '../output/writer.js';
import type { Term } from '../rdf/term.js';
import type { Solver } from './build/evaluate.js';
import { Catalog, type IndexVersion, isSnapshot, isUsable } from './catalog.js';
import type { Definition } from './definition.js';
import { lagsBehindWrite } from './upkeep/start.js';
import { type Chunk, keyOf, type Window } from './values/key-value.js';
import { chunkOf, keysTable, writeChunk, writeProjected } from './values/rows.js';
import { SqliteValues } from './values/sqlite-values.js';

/** The window applies to each key. */
export interface ManyKeys extends Window {
  name: string;
  keys: Term[][];
}

/** The chunks of a key's value that hold the window, and perhaps others. */
export type ValueSource = (key: string, window: Window) => Iterable<Chunk>;

export async function answerOneKey(get: Get, wish: FormatWish, task: Task): Promise<ResultDocument> {
  const index = Catalog.of(task.store.database).require(get.name, get.arguments.length);
  const { variables } = index;
  if (isReadable(index, task)) return storedAnswer({ ...get, index, key: keyOf(get.arguments), variables }, wish, task);
  const { definition, solve } = await evaluatorOf(index, task);
  return decode({ kind: 'solutions', variables, ...(await solve(definition.forGet(get), variables)) }, wish);
}

/** Some of a key's stored rows, under the names that the asker gives their columns. */
export interface StoredRows extends Window {
  index: IndexVersion;
  key: string;
  variables: Variable[];
  /** The stored column of each variable. By default all, in their order. */
  columns?: number[];
}

export function storedAnswer(rows: StoredRows, wish: FormatWish, task: Task): ResultDocument {
  const { index, key, columns } = rows;
  const width = index.variables.length;
  return documentOf(rows.variables, wish, function* (writer) {
    for (const chunk of storedValues(index, task)(key, rows)) {
      if (columns) writeProjected(chunk, { width, columns }, rows, writer);
      else writeChunk(chunk, width, rows, writer);
      yield;
    }
  });
}

/** One table for all keys, in their order. */
export async function answerKeys(many: ManyKeys, wish: FormatWish, task: Task): Promise<ResultDocument> {
  const index = Catalog.of(task.store.database).require(many.name, many.keys[0]?.length);
  const keys = new Map(many.keys.map((terms) => [keyOf(terms), terms]));
  const chunksOf = await valuesOf(index, [...keys.keys()], task);
  const table = keysTable(index);
  return documentOf(table.variables, wish, function* (writer) {
    for (const [key, terms] of keys) {
      const projection = table.projectionOf(terms);
      for (const chunk of chunksOf(key, many)) {
        writeProjected(chunk, projection, many, writer);
        yield;
      }
    }
  });
}

/** @param keys the distinct keys that will be asked for */
export async function valuesOf(index: IndexVersion, keys: string[], task: Task): Promise<ValueSource> {
  if (isReadable(index, task)) return storedValues(index, task);
  const { definition, solve } = await evaluatorOf(index, task);
  const { absentValue, evaluateValues } = await import('./build/evaluate.js');
  const values = new Map<string, Chunk[]>();
  const options = { keys, folder: task.store.database.folder, memoryBytes: task.settings.queryMemoryBytes / 2 };
  for await (const chunks of evaluateValues(definition, solve, options)) {
    for (const chunk of chunks) {
      task.budget.charge(chunk.end - chunk.start);
      if (chunk.first === 0) values.set(chunk.key, []);
      values.get(chunk.key)?.push(chunk);
    }
  }
  const absent = [chunkOf(await absentValue(definition, solve))];
  return (key) => values.get(key) ?? absent;
}

export function storedValues(index: IndexVersion, { store }: Task): ValueSource {
  const values = new SqliteValues(store.database);
  return (key, window) => {
    const value = values.get(index.id, key);
    if (value) return values.chunks(index.id, key, window, value);
    return index.absent.length > 0 ? [chunkOf(index.absent)] : [];
  };
}

function isReadable(index: IndexVersion, { store, settings }: Task): boolean {
  return isUsable(index, settings.unionDefaultGraph) && !lagsBehindWrite(store, index.id);
}

async function evaluatorOf(index: IndexVersion, task: Task): Promise<{ definition: Definition; solve: Solver }> {
  if (isSnapshot(index)) {
    throw new SparqlpError(
      'conflict',
      `${index.name} is a snapshot from the other --union-default-graph setting; REFRESH it`,
    );
  }
  const [{ definitionOf }, { localSolver }] = await Promise.all([
    import('./parse-definition.js'),
    import('./build/evaluate.js'),
  ]);
  const definition = definitionOf(index);
  return {
    definition,
    solve: localSolver(task, definition.planOptions(task.settings.unionDefaultGraph)),
  };
}

/** @param write yields whenever the document may be cut */
function documentOf(
  variables: Variable[],
  wish: FormatWish,
  write: (writer: ResultWriter) => Iterable<void>,
): ResultDocument {
  const { format, mediaType } = chooseFormat('solutions', wish);
  const writer = createSolutionWriter(format, variables);
  function* chunks(): Generator<Uint8Array> {
    for (const _ of write(writer)) if (writer.pending >= CHUNK_BYTES) yield writer.take();
    writer.end();
    yield writer.take();
  }
  return { mediaType, chunks: chunks() };
}
