import type { Task } from '../engine/task.js';
import { DEFAULT_LOAD_MEMORY, type LoadOptions, type LoadReport, loadDocuments } from '../ingest/load.js';
import { documentsAt, type RdfDocument } from '../input/document.js';
import { readLayout } from '../partition/layout.js';
import { DEFAULT_LAYOUT } from '../partition/options.js';
import { write } from './write.js';

export interface LoadCall
  extends Pick<LoadOptions, 'split' | 'lenient' | 'memoryBytes'>,
    Pick<RdfDocument, 'format' | 'charset' | 'baseIri' | 'graph'> {
  /** Files and folders. `-` is what the caller uploads. */
  paths: string[];
  /** What messages call the upload. */
  uploadName?: string;
}

/** After a load this large, the space that it left free is worth giving back. */
const COMPACT_AFTER_QUADS = 10_000;
/** The program and its threads take about 128 MB, which on a small machine has to come out of the load's share. */
const LOAD_MEMORY = Math.max(DEFAULT_LOAD_MEMORY - (128 << 20), DEFAULT_LOAD_MEMORY / 4);

export async function run(call: LoadCall, task: Task): Promise<LoadReport> {
  const { store } = task;
  const found = await findDocuments(call, task);
  const { format, charset, graph } = call;
  const documents = found.map((it) => ({ ...it, format, charset, graph, baseIri: call.baseIri ?? it.baseIri }));
  const report = await writeLoad(
    task,
    () => loadDocuments(store, documents, { ...call, ...loadHooks(task, call.memoryBytes) }),
    call.memoryBytes,
  );
  if (report.added >= COMPACT_AFTER_QUADS) store.compact();
  return report;
}

export function findDocuments({ paths, uploadName = 'standard input' }: LoadCall, task: Task): Promise<RdfDocument[]> {
  const onIgnored = (path: string): void =>
    task.progress({ stage: 'reading', warning: `${path}: ignored, since its name is not that of an RDF file` });
  return documentsAt(paths, onIgnored, { name: uploadName, open: () => task.input() });
}

/** A write that ends by laying out a store that it found empty, unless the loader could do so on the way in. */
export function writeLoad<Result>(task: Task, load: () => Promise<Result>, memoryBytes = LOAD_MEMORY): Promise<Result> {
  const { store } = task;
  let needsLayout = false;
  const work = async (): Promise<Result> => {
    const [wasEmpty, layout] = [store.quads.count === 0, readLayout(store)];
    const result = await load();
    needsLayout = wasEmpty && store.quads.count > 0 && readLayout(store) === layout;
    return result;
  };
  return write(task, work, async () => {
    if (needsLayout) (await import('./partition.js')).layOut(task, DEFAULT_LAYOUT, memoryBytes);
  });
}

/** Ties a load to its task: memory, cancellation, progress, warnings and remote JSON-LD contexts. */
export function loadHooks(task: Task, memoryBytes = LOAD_MEMORY): LoadOptions {
  return {
    memoryBytes,
    onSkipped: (error) => task.progress({ stage: 'reading', warning: error.message }),
    onProgress: ({ stage, read, bytes, totalBytes }) => {
      task.budget.check();
      task.progress({ stage, count: read, fraction: totalBytes ? bytes / totalBytes : undefined });
    },
    fetchContext: async (url) => {
      const { Buses } = await import('../engine/buses.js');
      const response = await (await Buses.of(task)).fetch(url, {
        headers: { accept: 'application/ld+json, application/json' },
      });
      if (!response.ok) throw new Error(`${url} answered ${response.status}`);
      return response.json();
    },
  };
}
